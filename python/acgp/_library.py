"""libacgp's public C API, through ctypes, which releases the GIL for every call."""

import ctypes as c
from collections.abc import Sequence
from pathlib import Path
from typing import Any

P = c.c_void_p
HOST, DEVICE = 0, 1
METHODS = ("auto", "exact", "neighbours", "iterative")
TRANSFORMS = ("none", "log", "sqrt", "auto")
LIKELIHOODS = ("gaussian", "student", "bernoulli", "poisson", "negative-binomial")
DOUBLES = c.POINTER(c.c_double)


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


_PARTS = "logdet_lower logdet_upper quad_lower quad_upper"


class Array(c.Structure):
    _fields_ = _fields((P, "values"), (c.c_int64, "row_stride column_stride"), (c.c_int, "precision memory"))


class Info(c.Structure):
    _fields_ = _fields(
        (c.c_char_p, "backend device libraries vector_path cuda_unavailable"),
        (c.c_int, "threads"),
        (c.c_uint64, "memory"),
        (c.c_double, "single_speedup"),
    )


class CheckStruct(c.Structure):
    _fields_ = _fields(
        (c.c_int64, "rows_factored rows_seen"),
        (c.c_double, f"estimate lower upper {_PARTS} seconds"),
        (c.c_int, "neighbours iterations"),
    )


class Summary(c.Structure):
    _fields_ = _fields(
        (c.c_double, f"lml lower upper {_PARTS} subset_lml"),
        (c.c_int64, "rows rows_factored rows_seen kernel_entries checks"),
        (c.c_int, "stop precision"),
        (c.c_char_p, "backend"),
        (c.c_double, "rounding seconds"),
        (c.c_int, "neighbours iterations"),
    )


class Parameter(c.Structure):
    _fields_ = _fields(
        (c.c_char_p, "name kernel"),
        (c.c_int, "term count"),
        (DOUBLES, "values gradient gradient_error"),
        (c.c_int, "input_count"),
        (c.POINTER(c.c_int), "inputs at_bound"),
        (c.c_char_p, "map"),
        (DOUBLES, "errors"),
    )


class FitStepStruct(c.Structure):
    _fields_ = _fields(
        (c.c_int64, "evaluations rows"),
        (c.c_double, "lml seconds"),
        (c.c_char_p, "kernel"),
        (c.c_double, "noise mean expected_seconds"),
        (c.c_char_p, "reason"),
    )


class ModelInfo(c.Structure):
    _fields_ = _fields(
        (c.c_char_p, "kernel"),
        (c.c_double, "noise mean lml"),
        (c.c_int64, "rows rows_factored"),
        (P, "row_index"),
        (c.c_int, "inputs converged"),
        (c.c_int64, "evaluations"),
        (c.c_double, "seconds"),
        (c.c_int64, "repeats"),
        (c.c_int, "neighbours"),
        (c.c_char_p, "reason"),
        (c.c_int, "targets method iterations head_rank members transform time_input series"),
        (c.c_char_p, "findings"),
        (c.c_int, "gaussian likelihood exposed varying_noise partial"),
    )


class KernelBlock(c.Structure):
    _fields_ = _fields(
        (DOUBLES, "x z"),
        (c.c_int64, "x_ld z_ld rows columns"),
        (c.c_int, "inputs"),
        (P, "out"),
        (c.c_int64, "ld"),
        (c.c_int, "precision memory"),
    )


class Cell(c.Structure):
    _fields_ = _fields(
        (c.c_int, "missing kind"),
        (c.c_double * 2, "values"),
        (c.c_char_p, "level"),
        (c.c_double, "year_first"),
    )


class ColumnStruct(c.Structure):
    _fields_ = _fields(
        (c.c_char_p, "name"),
        (c.c_int, "position role kind level_count"),
        (c.POINTER(c.c_char_p), "levels"),
        (c.c_double, "least most"),
        (c.c_int64, "missing"),
        (c.c_int, "filled marked"),
        (c.c_double, "fill"),
    )


class ScoresStruct(c.Structure):
    _fields_ = _fields((c.c_int64, "rows"), (c.c_double, "rmse mae nlpd crps coverage accuracy deviance"))


class VerdictStruct(c.Structure):
    _fields_ = _fields(
        (c.c_int64, "rows"),
        (c.c_double, "rmse nlpd deviation coverage"),
        (c.c_int, "idle_count"),
        (c.POINTER(c.c_int), "idle_inputs"),
        (c.c_char_p, "advice setting"),
        (c.c_double, "accuracy"),
    )


class MemberStruct(c.Structure):
    _fields_ = _fields((c.c_char_p, "kernel"), (c.c_double, "noise mean weight"), (c.c_int, "drawn"))


class BacktestStruct(c.Structure):
    _fields_ = _fields(
        (c.c_int, "horizon origins"),
        (c.POINTER(ScoresStruct), "scores"),
        (c.c_double, "naive_period naive_rmse naive_mae"),
    )


class EffectStruct(c.Structure):
    _fields_ = _fields((c.c_int, "input"), (c.c_double, "estimate error"))


class AdjustmentStruct(c.Structure):
    _fields_ = _fields((c.c_char_p, "name quantity reason"), (c.c_double, "before after"))


RowsFunction = c.CFUNCTYPE(c.c_int, P, c.c_int64, c.POINTER(c.c_int64), DOUBLES, DOUBLES, DOUBLES)
KernelFunction = c.CFUNCTYPE(c.c_int, P, c.POINTER(KernelBlock))
AllocateFunction = c.CFUNCTYPE(P, P, c.c_size_t, P)
ReleaseFunction = c.CFUNCTYPE(None, P, P, c.c_size_t, P)
ProgressFunction = c.CFUNCTYPE(c.c_int, P, c.POINTER(CheckStruct))
FitProgressFunction = c.CFUNCTYPE(c.c_int, P, c.POINTER(FitStepStruct))

# The arguments of the functions that return a status, a letter each.
_LETTERS = {
    "p": P,
    "s": c.c_char_p,
    "c": c.c_char,
    "i": c.c_int,
    "l": c.c_int64,
    "u": c.c_uint64,
    "z": c.c_size_t,
    "d": c.c_double,
}
_STATUS_FUNCTIONS = {
    "p": "context_create context_release_memory model_release_memory",
    "pp": "context_info context_set_stream options_create model_add_rows model_names data_set_names "
    "model_input_kinds model_verdict data_set_target_names reader_create data_set_exposure "
    "data_set_classes",
    "pi": "context_set_backend context_set_precision context_set_threads context_set_device options_set_rule "
    "options_set_shuffle options_set_gradient options_set_strategy data_set_date options_set_priors "
    "options_set_restarts options_set_method options_set_neighbours options_set_probes "
    "options_set_scale_targets options_set_profile model_select_target reader_set_decimal "
    "reader_set_date_order reader_set_header reader_set_standardize "
    "options_set_transform prior_set_likelihood options_set_varying_noise reader_set_likelihood "
    "reader_set_fill prior_set_laplace",
    "pl": "options_set_block_size options_set_max_points reader_set_max_rows reader_set_skip",
    "pu": "options_set_seed context_set_memory_limit",
    "pli": "model_set_outcome",
    "piip": "data_set_levels",
    "pipp": "model_factor leave_one_out",
    "psip": "prior_set_parameter",
    "pppipppp": "lml_data_gradient",
    "ppipp": "predict_gradient predict_components predict_link",
    "ppipiip": "predict_quantiles",
    "pddp": "model_plot_range",
    "plp": "model_ahead",
    "pd": "prior_set_noise prior_set_mean prior_set_variance options_set_confidence options_set_max_seconds",
    "ps": "prior_fix prior_set_trend "
    "model_save reader_set_target reader_set_inputs reader_set_ignore reader_set_categorical "
    "reader_set_dates reader_set_noise_column reader_set_missing reader_set_encoding "
    "reader_set_exposure reader_set_sheet reader_set_numbers",
    "pc": "reader_set_separator",
    "pdd": "options_set_tolerance",
    "pip": "prior_set_lengthscale data_set_targets model_column data_column model_component model_backtest",
    "ppp": "options_set_progress options_set_fit_progress model_to_bytes prior_set_host_kernel model_scores "
    "data_fill model_grid",
    "psp": "prior_create model_load read_cell reader_read reader_survey",
    "psd": "model_set_note",
    "psdd": "prior_set_bounds",
    "pppp": "lml fit refit data_copy context_set_allocator",
    "pszp": "model_from_bytes",
    "ppip": "predict_covariance predict_observed_gradient",
    "ppippp": "predict predict_targets",
    "ppluip": "sample sample_observed",
    "ppluiip": "simulate",
    "plippp": "data_from_callback",
    "plpppp": "score_predictions",
    "plipppp": "data_from_arrays",
}
_OTHER_FUNCTIONS: list[tuple[Any, str, str]] = [
    (
        None,
        "p",
        "context_destroy context_interrupt data_destroy prior_destroy "
        "options_destroy result_destroy model_destroy reader_destroy",
    ),
    (c.c_char_p, "", "version"),
    (c.c_char_p, "p", "context_message context_warning"),
    (c.c_int64, "p", "data_rows data_file_rows data_filled_cells"),
    (c.c_int, "p", "data_inputs data_targets"),
    (c.c_double, "sp", "duration_read"),
    (c.c_double, "ps", "model_note"),
    (c.c_double, "pi", "result_seconds model_target_scale"),
    (c.POINTER(Summary), "p", "result_summary"),
    (c.POINTER(CheckStruct), "pl", "result_check"),
    (c.POINTER(Parameter), "pi", "result_parameter model_parameter"),
    (c.POINTER(AdjustmentStruct), "pi", "model_adjustment"),
    (c.POINTER(EffectStruct), "pi", "model_effect"),
    (c.POINTER(MemberStruct), "pi", "model_member"),
    (c.POINTER(ModelInfo), "p", "model_describe"),
]


def _load() -> c.CDLL:
    bundled = Path(__file__).parent / "lib" / "libacgp.so.0"
    try:
        library = c.CDLL(str(bundled) if bundled.exists() else bundled.name)
    except OSError as error:
        raise ImportError(
            f"libacgp does not load ({error}). It needs OpenBLAS and libcsv; on Debian or Ubuntu: "
            "apt-get install libopenblas0 libcsv3"
        ) from error
    groups = [(c.c_int, letters, names) for letters, names in _STATUS_FUNCTIONS.items()]
    for result, letters, names in groups + _OTHER_FUNCTIONS:
        for name in names.split():
            function = getattr(library, f"acgp_{name}")
            function.restype = result
            function.argtypes = [_LETTERS[letter] for letter in letters]
    return library


def strings(texts: Sequence[str]) -> Any:
    return (c.c_char_p * len(texts))(*(text.encode() for text in texts))


lib = _load()
