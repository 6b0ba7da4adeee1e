"""The last argument of a form, for calling a form's function outside scikit-fem's assembly."""

from heatcases.arrays import Array


class FormParameters(dict[str, Array | float]):
    """A form's `w`. As in scikit-fem, the form reads an entry as `w.name` or as `w["name"]`."""

    def __getattr__(self, name: str) -> Array | float:
        if name not in self:
            raise AttributeError(name)
        return self[name]
