"""Generated from the public headers by scripts/declare.py. Do not edit it."""

import ctypes as c

AllocateFunction = c.CFUNCTYPE(c.c_void_p, c.c_void_p, c.c_size_t, c.c_void_p)
ReleaseFunction = c.CFUNCTYPE(None, c.c_void_p, c.c_void_p, c.c_size_t, c.c_void_p)


class InfoStruct(c.Structure):
    _fields_ = (
        ("backend", c.c_char_p),
        ("device", c.c_char_p),
        ("libraries", c.c_char_p),
        ("vector_path", c.c_char_p),
        ("cuda_unavailable", c.c_char_p),
        ("threads", c.c_int),
        ("memory", c.c_uint64),
        ("single_speedup", c.c_double),
        ("rank", c.c_int),
    )


class ArrayStruct(c.Structure):
    _fields_ = (
        ("values", c.c_void_p),
        ("row_stride", c.c_int64),
        ("column_stride", c.c_int64),
        ("precision", c.c_int),
        ("memory", c.c_int),
    )


RowsFunction = c.CFUNCTYPE(
    c.c_int,
    c.c_void_p,
    c.c_int64,
    c.POINTER(c.c_int64),
    c.POINTER(c.c_double),
    c.POINTER(c.c_double),
    c.POINTER(c.c_double),
)
MeanFunction = c.CFUNCTYPE(c.c_double, c.c_void_p, c.POINTER(c.c_double), c.c_int)


class KernelBlockStruct(c.Structure):
    _fields_ = (
        ("x", c.POINTER(c.c_double)),
        ("z", c.POINTER(c.c_double)),
        ("x_ld", c.c_int64),
        ("z_ld", c.c_int64),
        ("rows", c.c_int64),
        ("columns", c.c_int64),
        ("inputs", c.c_int),
        ("out", c.c_void_p),
        ("ld", c.c_int64),
        ("precision", c.c_int),
        ("memory", c.c_int),
        ("stream", c.c_void_p),
    )


KernelFunction = c.CFUNCTYPE(c.c_int, c.c_void_p, c.POINTER(KernelBlockStruct))


class ParameterStruct(c.Structure):
    _fields_ = (
        ("name", c.c_char_p),
        ("kernel", c.c_char_p),
        ("term", c.c_int),
        ("count", c.c_int),
        ("values", c.POINTER(c.c_double)),
        ("gradient", c.POINTER(c.c_double)),
        ("gradient_error", c.POINTER(c.c_double)),
        ("input_count", c.c_int),
        ("inputs", c.POINTER(c.c_int)),
        ("at_bound", c.POINTER(c.c_int)),
        ("map", c.c_char_p),
        ("errors", c.POINTER(c.c_double)),
    )


class CheckStruct(c.Structure):
    _fields_ = (
        ("rows_factored", c.c_int64),
        ("rows_seen", c.c_int64),
        ("estimate", c.c_double),
        ("lower", c.c_double),
        ("upper", c.c_double),
        ("logdet_lower", c.c_double),
        ("logdet_upper", c.c_double),
        ("quad_lower", c.c_double),
        ("quad_upper", c.c_double),
        ("seconds", c.c_double),
        ("neighbours", c.c_int),
        ("iterations", c.c_int),
    )


ProgressFunction = c.CFUNCTYPE(c.c_int, c.c_void_p, c.POINTER(CheckStruct))


class SummaryStruct(c.Structure):
    _fields_ = (
        ("lml", c.c_double),
        ("lower", c.c_double),
        ("upper", c.c_double),
        ("logdet_lower", c.c_double),
        ("logdet_upper", c.c_double),
        ("quad_lower", c.c_double),
        ("quad_upper", c.c_double),
        ("subset_lml", c.c_double),
        ("rows", c.c_int64),
        ("rows_factored", c.c_int64),
        ("rows_seen", c.c_int64),
        ("kernel_entries", c.c_int64),
        ("checks", c.c_int64),
        ("stop", c.c_int),
        ("precision", c.c_int),
        ("backend", c.c_char_p),
        ("rounding", c.c_double),
        ("seconds", c.c_double),
        ("neighbours", c.c_int),
        ("iterations", c.c_int),
    )


class FitStepStruct(c.Structure):
    _fields_ = (
        ("evaluations", c.c_int64),
        ("rows", c.c_int64),
        ("lml", c.c_double),
        ("seconds", c.c_double),
        ("kernel", c.c_char_p),
        ("noise", c.c_double),
        ("mean", c.c_double),
        ("expected_seconds", c.c_double),
        ("reason", c.c_char_p),
    )


FitProgressFunction = c.CFUNCTYPE(c.c_int, c.c_void_p, c.POINTER(FitStepStruct))


class ModelInfoStruct(c.Structure):
    _fields_ = (
        ("kernel", c.c_char_p),
        ("noise", c.c_double),
        ("mean", c.c_double),
        ("lml", c.c_double),
        ("rows", c.c_int64),
        ("rows_factored", c.c_int64),
        ("row_index", c.POINTER(c.c_int64)),
        ("inputs", c.c_int),
        ("converged", c.c_int),
        ("evaluations", c.c_int64),
        ("seconds", c.c_double),
        ("repeats", c.c_int64),
        ("neighbours", c.c_int),
        ("reason", c.c_char_p),
        ("targets", c.c_int),
        ("method", c.c_int),
        ("iterations", c.c_int),
        ("head_rank", c.c_int),
        ("members", c.c_int),
        ("transform", c.c_int),
        ("time_input", c.c_int),
        ("series", c.c_int),
        ("findings", c.c_char_p),
        ("gaussian", c.c_int),
        ("likelihood", c.c_int),
        ("exposed", c.c_int),
        ("varying_noise", c.c_int),
        ("partial", c.c_int),
    )


class EffectStruct(c.Structure):
    _fields_ = (
        ("input", c.c_int),
        ("estimate", c.c_double),
        ("error", c.c_double),
    )


class MemberStruct(c.Structure):
    _fields_ = (
        ("kernel", c.c_char_p),
        ("noise", c.c_double),
        ("mean", c.c_double),
        ("weight", c.c_double),
        ("drawn", c.c_int),
    )


class AdjustmentStruct(c.Structure):
    _fields_ = (
        ("name", c.c_char_p),
        ("quantity", c.c_char_p),
        ("reason", c.c_char_p),
        ("before", c.c_double),
        ("after", c.c_double),
    )


class ScoresStruct(c.Structure):
    _fields_ = (
        ("rows", c.c_int64),
        ("rmse", c.c_double),
        ("mae", c.c_double),
        ("nlpd", c.c_double),
        ("crps", c.c_double),
        ("coverage", c.c_double),
        ("accuracy", c.c_double),
        ("deviance", c.c_double),
    )


class VerdictStruct(c.Structure):
    _fields_ = (
        ("rows", c.c_int64),
        ("rmse", c.c_double),
        ("nlpd", c.c_double),
        ("deviation", c.c_double),
        ("coverage", c.c_double),
        ("idle_count", c.c_int),
        ("idle_inputs", c.POINTER(c.c_int)),
        ("advice", c.c_char_p),
        ("setting", c.c_char_p),
        ("accuracy", c.c_double),
    )


class BacktestStruct(c.Structure):
    _fields_ = (
        ("horizon", c.c_int),
        ("origins", c.c_int),
        ("scores", c.POINTER(ScoresStruct)),
        ("naive_period", c.c_double),
        ("naive_rmse", c.c_double),
        ("naive_mae", c.c_double),
    )


class FrameColumnStruct(c.Structure):
    _fields_ = (
        ("name", c.c_char_p),
        ("kind", c.c_int),
        ("values", c.POINTER(c.c_double)),
        ("texts", c.POINTER(c.c_char_p)),
        ("text_count", c.c_int64),
        ("is_category", c.c_int),
    )


class CellStruct(c.Structure):
    _fields_ = (
        ("missing", c.c_int),
        ("kind", c.c_int),
        ("values", c.c_double * 2),
        ("level", c.c_char_p),
        ("year_first", c.c_double),
    )


class ColumnStruct(c.Structure):
    _fields_ = (
        ("name", c.c_char_p),
        ("position", c.c_int),
        ("role", c.c_int),
        ("kind", c.c_int),
        ("level_count", c.c_int),
        ("levels", c.POINTER(c.c_char_p)),
        ("least", c.c_double),
        ("most", c.c_double),
        ("missing", c.c_int64),
        ("filled", c.c_int),
        ("marked", c.c_int),
        ("fill", c.c_double),
        ("coded", c.c_int),
    )
