"""The one array that a file, pasted text or an object offers for a step."""

import os
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import issparse

from heatcases.csv_numbers import SEPARATORS, TIDY
from heatcases.errors import InputError
from heatcases.files import decode, read_bytes
from heatcases.teaching.grading.answer import MAX_BYTES, Answer, check_size, from_array
from heatcases.teaching.grading.binaries import read_binary
from heatcases.teaching.grading.grids import Wanted, read_grids
from heatcases.teaching.grading.literals import read_literals
from heatcases.teaching.grading.live_editor import as_command_window


def file_of(source: object) -> Path | None:
    """Text is a path if it is one line, and names a file or does not look like numbers."""
    if isinstance(source, os.PathLike):
        return Path(source)
    if not isinstance(source, str) or not 0 < len(source) < 1000 or set(source) & set("\n\r\0"):
        return None
    pasted = re.search(r"[\[=]|matrix\}", source) or not re.search(r"[^\W\deE]", source)
    return None if pasted and not os.path.lexists(source) else Path(source)


def read_answer(source: Any, wanted: Wanted) -> Answer:
    """The only array of the wanted shape; or else the only array, whatever its shape."""
    if path := file_of(source):
        data = read_bytes(path, MAX_BYTES)
        found = read_binary(data, path.suffix.lower())
        found = _from_text(decode(data), wanted) if found is None else found
    elif isinstance(source, str):
        if len(source) > MAX_BYTES:
            raise InputError(f"the text is past the limit of {MAX_BYTES // 2**20} MB")
        found = _from_text(decode(source.encode("utf-8", "replace")), wanted)
    else:
        found = [_from_object(source)]
    answers = [answer for answer in found if isinstance(answer, Answer)]
    errors = [error for error in found if isinstance(error, InputError)]
    fitting = [answer for answer in answers if answer.fits(wanted.shape)]
    if len(fitting) == 1:
        picked = (
            f"Of the {len(found)} arrays, {fitting[0].name or 'one'} could be read and has the size, so it was checked."
        )
        return replace(fitting[0], notes=fitting[0].notes + (picked,) * (len(found) > 1))
    if errors and not fitting:
        raise errors[0]
    if not answers:
        raise InputError("holds no matrix or vector; give CSV, MATLAB or NumPy text, a .npy file or a .mat file")
    if len(answers) == 1:
        return answers[0]
    listed = [f"{answer.name[:40] or 'one'} ({size_of(answer.values.shape)})" for answer in fitting or answers]
    raise InputError(
        f"holds {', '.join(listed[:12])}{', ...' if len(listed) > 12 else ''}; "
        + ("save the one to check by itself" if fitting else f"expected {size_of(wanted.shape)}")
    )


def size_of(shape: tuple[int, ...]) -> str:
    return (
        f"{max(shape)} entr{'ies' if max(shape) != 1 else 'y'}"
        if len(shape) == 1 or 1 in shape
        else "{} × {}".format(*shape)
    )


def _from_object(source: Any) -> Answer:
    if issparse(source):
        check_size(source.shape)
        return from_array(source.toarray())
    try:
        array, exact = np.asarray(source), []
        if array.dtype == object and array.ndim:  # fractions, or SymPy's numbers
            exact = [float(entry) for entry in array.flat if not isinstance(entry, int | float | Decimal)]
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("must be a path, text, or an array of numbers whose rows are of one length") from None
    return from_array(array, exact=exact)


def _from_text(text: str, wanted: Wanted) -> list[Answer | InputError]:
    if "\0" in text:
        raise InputError("is neither text, a .npy file nor a .mat file; save it as CSV")
    text, notes = as_command_window(re.sub(r" {40,}", " " * 40, text.translate(TIDY)))
    found = _arrays_in(text, wanted)
    return [replace(each, notes=(*each.notes, *notes)) if isinstance(each, Answer) else each for each in found]


def _arrays_in(text: str, wanted: Wanted) -> list[Answer | InputError]:
    literals, rest = read_literals(text)
    attempts = []
    # Only the size tells whether 8,33 is one number or two.
    for separator in (None, *SEPARATORS):
        attempts.append([*literals, *read_grids(rest, separator, wanted)])
        if any(isinstance(answer, Answer) and answer.fits(wanted.shape) for answer in attempts[-1]):
            return attempts[-1]
    return attempts[0]
