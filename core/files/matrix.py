"""A square matrix or a vector, from a file's bytes or from pasted text."""

import numpy as np
from scipy import sparse

from core.base.arrays import Array
from core.base.cancel import cancellation_point
from core.base.errors import InputError
from core.base.text import short

from .decode import decode_text, unpack
from .matrix_binary import MAT, NPY, is_npz, read_mat, read_npy, read_npz
from .matrix_limits import MAX_BYTES, MAX_MAGNITUDE, MAX_WRITTEN_OUT, check_size
from .matrix_market import BANNER, read_header, read_market
from .matrix_printout import read_printed
from .matrix_text import TOO_LARGE, read_written_out
from .workbook import is_workbook, read_sheet


def _check_head(head: bytes) -> None:
    """Refuses what the first bytes already rule out."""
    if head[257:262] == b"ustar":
        raise InputError("The file is a tar archive: unpack it, and give the .mtx file inside.")
    if BANNER.match(whole_lines := head[: head.rfind(b"\n") + 1].decode("latin-1")):
        read_header(whole_lines)


def _from_workbook(data: bytes) -> Array:
    if (sheet := read_sheet(data, "", (MAX_WRITTEN_OUT + 20) ** 2)) is None:
        raise InputError(TOO_LARGE)
    if sheet.uncomputed:
        raise InputError(
            "The sheet holds formulas with no saved values: open it as a spreadsheet and save it again."
        )
    return read_written_out(sheet.text)


def _read(source: bytes | str, variable: str) -> sparse.csr_array | Array:
    data = unpack(
        source.encode(errors="replace") if isinstance(source, str) else source, MAX_BYTES, _check_head
    )
    if data.startswith(NPY):
        return read_npy(data)
    if data.startswith(MAT) and b"MAT-file" in data[:30]:
        return read_mat(data, variable)
    if is_npz(data):
        return read_npz(data, variable)
    if is_workbook(data):
        return _from_workbook(data)
    text = decode_text(data)
    return read_market(text) if BANNER.match(text) else read_printed(text, variable)


def _check_values(values: Array, name: str) -> None:
    if np.iscomplexobj(values):
        raise InputError(f"{name} is complex, and entries must be real.")
    if not np.isfinite(values).all():
        raise InputError(f"{name} has an entry that is not a finite number.")
    largest = float(abs(values.astype(float)).max(initial=0))
    if largest and not 1 / MAX_MAGNITUDE <= largest <= MAX_MAGNITUDE:
        raise InputError(
            f"{name} has {short(largest)} as its largest entry: rescale it to between "
            f"{short(1 / MAX_MAGNITUDE)} and {short(MAX_MAGNITUDE)}."
        )


def _table(given: object, name: str, variable: str) -> sparse.csr_array | Array:
    """`variable` is the name to look for in a file that holds several arrays."""
    if isinstance(given, bytes | str):
        given = _read(given, variable)
    if sparse.issparse(given):
        return given
    try:
        array = np.asarray(given)
        return array if np.iscomplexobj(array) else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, with rows of one length.") from None


def read_matrix(given: object) -> sparse.csr_array:
    """From a file's bytes, text, an array or a SciPy sparse matrix. Equal matrices are stored alike."""
    table = _table(given, "The matrix", "A")
    cancellation_point()
    if table.ndim != 2 or not all(table.shape):
        raise InputError("The matrix must have rows and columns, and at least one of each.")
    rows, columns = table.shape
    if rows != columns:
        advice = ": if its last column is b, give that separately" if columns == rows + 1 > 2 else ""
        raise InputError(f"The matrix is {rows:,} × {columns:,}, and must be square{advice}.")
    check_size(rows, columns, getattr(table, "nnz", 0))
    matrix = sparse.csr_array(table, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    check_size(rows, columns, matrix.nnz)
    _check_values(matrix.data, "The matrix")
    parts = (matrix.data.astype(float), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))
    return sparse.csr_array(parts, shape=matrix.shape)


def read_vector(given: object, name: str) -> Array:
    """One row or one column, from the same sources as a matrix."""
    try:
        table = _table(given, "It", name)
    except InputError as error:
        raise InputError(f"In {name}, {str(error)[0].lower()}{str(error)[1:]}") from None
    if sum(size > 1 for size in table.shape) > 1:
        shape = " × ".join(f"{size:,}" for size in table.shape)
        raise InputError(f"{name} must be one row or one column of numbers with decimal points, not {shape}.")
    values = np.ravel(table if isinstance(table, np.ndarray) else table.toarray())
    _check_values(values, name)
    return values.astype(float)
