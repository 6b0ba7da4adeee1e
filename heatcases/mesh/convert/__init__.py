"""From a mesh as a file or another library holds it to a `Mesh`, with no cell or group lost."""
