"""Generated from the public headers by scripts/declare.py. Do not edit it."""

import ctypes as c
from typing import Any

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


FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "acgp_status_text": (c.c_char_p, [c.c_int]),
    "acgp_version": (c.c_char_p, []),
    "acgp_duration_read": (c.c_double, [c.c_char_p, c.c_void_p]),
    "acgp_duration_write": (None, [c.c_double, c.c_char_p]),
    "acgp_context_create": (c.c_int, [c.c_void_p]),
    "acgp_context_destroy": (None, [c.c_void_p]),
    "acgp_context_message": (c.c_char_p, [c.c_void_p]),
    "acgp_context_warning": (c.c_char_p, [c.c_void_p]),
    "acgp_context_set_backend": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_context_set_precision": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_context_set_threads": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_context_set_memory_limit": (c.c_int, [c.c_void_p, c.c_uint64]),
    "acgp_context_release_memory": (c.c_int, [c.c_void_p]),
    "acgp_context_interrupt": (None, [c.c_void_p]),
    "acgp_context_set_device": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_context_set_stream": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_context_set_communicator": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_context_agree": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_context_set_allocator": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_context_info": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_data_create": (c.c_int, [c.c_void_p, c.c_int64, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_data_from_arrays": (
        c.c_int,
        [c.c_void_p, c.c_int64, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p],
    ),
    "acgp_data_from_callback": (
        c.c_int,
        [c.c_void_p, c.c_int64, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p],
    ),
    "acgp_data_set_targets": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_data_targets": (c.c_int, [c.c_void_p]),
    "acgp_data_set_exposure": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_data_rows": (c.c_int64, [c.c_void_p]),
    "acgp_data_inputs": (c.c_int, [c.c_void_p]),
    "acgp_data_destroy": (None, [c.c_void_p]),
    "acgp_prior_create": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p]),
    "acgp_prior_destroy": (None, [c.c_void_p]),
    "acgp_prior_set_lengthscale": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_prior_set_variance": (c.c_int, [c.c_void_p, c.c_double]),
    "acgp_prior_set_noise": (c.c_int, [c.c_void_p, c.c_double]),
    "acgp_prior_set_mean": (c.c_int, [c.c_void_p, c.c_double]),
    "acgp_prior_set_parameter": (c.c_int, [c.c_void_p, c.c_char_p, c.c_int, c.c_void_p]),
    "acgp_prior_set_mean_function": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_likelihood_name": (c.c_char_p, [c.c_int]),
    "acgp_prior_set_likelihood": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_prior_set_laplace": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_prior_set_custom_kernel": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_prior_set_host_kernel": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_options_create": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_options_destroy": (None, [c.c_void_p]),
    "acgp_options_set_tolerance": (c.c_int, [c.c_void_p, c.c_double, c.c_double]),
    "acgp_options_set_confidence": (c.c_int, [c.c_void_p, c.c_double]),
    "acgp_options_set_rule": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_block_size": (c.c_int, [c.c_void_p, c.c_int64]),
    "acgp_options_set_max_points": (c.c_int, [c.c_void_p, c.c_int64]),
    "acgp_options_set_shuffle": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_seed": (c.c_int, [c.c_void_p, c.c_uint64]),
    "acgp_options_set_progress": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_options_set_gradient": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_probes": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_profile": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_lml": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_lml_data_gradient": (
        c.c_int,
        [c.c_void_p, c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p],
    ),
    "acgp_result_summary": (c.POINTER(SummaryStruct), [c.c_void_p]),
    "acgp_result_check": (c.POINTER(CheckStruct), [c.c_void_p, c.c_int64]),
    "acgp_result_parameter": (c.POINTER(ParameterStruct), [c.c_void_p, c.c_int]),
    "acgp_result_seconds": (c.c_double, [c.c_void_p, c.c_int]),
    "acgp_result_destroy": (None, [c.c_void_p]),
    "acgp_options_set_strategy": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_fit_progress": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_options_set_priors": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_method": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_neighbours": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_max_seconds": (c.c_int, [c.c_void_p, c.c_double]),
    "acgp_options_set_scale_targets": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_restarts": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_transform": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_options_set_varying_noise": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_prior_set_trend": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_prior_fix": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_prior_set_bounds": (c.c_int, [c.c_void_p, c.c_char_p, c.c_double, c.c_double]),
    "acgp_fit": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_refit": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_model_destroy": (None, [c.c_void_p]),
    "acgp_model_release_memory": (c.c_int, [c.c_void_p]),
    "acgp_model_effect": (c.POINTER(EffectStruct), [c.c_void_p, c.c_int]),
    "acgp_model_describe": (c.POINTER(ModelInfoStruct), [c.c_void_p]),
    "acgp_model_parameter": (c.POINTER(ParameterStruct), [c.c_void_p, c.c_int]),
    "acgp_model_member": (c.POINTER(MemberStruct), [c.c_void_p, c.c_int]),
    "acgp_model_adjustment": (c.POINTER(AdjustmentStruct), [c.c_void_p, c.c_int]),
    "acgp_model_select_target": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_model_target_scale": (c.c_double, [c.c_void_p, c.c_int]),
    "acgp_predict": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_predict_link": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p]),
    "acgp_predict_targets": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_predict_quantiles": (
        c.c_int,
        [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_int, c.c_int, c.c_void_p],
    ),
    "acgp_predict_gradient": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p]),
    "acgp_predict_observed_gradient": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_predict_covariance": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_sample": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int64, c.c_uint64, c.c_int, c.c_void_p]),
    "acgp_sample_observed": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int64, c.c_uint64, c.c_int, c.c_void_p]),
    "acgp_simulate": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int64, c.c_uint64, c.c_int, c.c_int, c.c_void_p]),
    "acgp_model_grid": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_leave_one_out": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p, c.c_void_p]),
    "acgp_score": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_model_scores": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_score_predictions": (
        c.c_int,
        [c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p],
    ),
    "acgp_model_verdict": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_model_backtest": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_model_ahead": (c.c_int, [c.c_void_p, c.c_int64, c.c_void_p]),
    "acgp_model_component": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_predict_components": (c.c_int, [c.c_void_p, c.c_void_p, c.c_int, c.c_void_p, c.c_void_p]),
    "acgp_model_factor": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p, c.c_void_p]),
    "acgp_model_set_outcome": (c.c_int, [c.c_void_p, c.c_int64, c.c_int]),
    "acgp_model_add_rows": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_model_set_note": (c.c_int, [c.c_void_p, c.c_char_p, c.c_double]),
    "acgp_model_note": (c.c_double, [c.c_void_p, c.c_char_p]),
    "acgp_model_plot": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_model_plot_range": (c.c_int, [c.c_void_p, c.c_double, c.c_double, c.c_void_p]),
    "acgp_model_save": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_model_load": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p]),
    "acgp_model_to_bytes": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_model_from_bytes": (c.c_int, [c.c_void_p, c.c_void_p, c.c_size_t, c.c_void_p]),
    "acgp_reader_create": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_reader_destroy": (None, [c.c_void_p]),
    "acgp_reader_set_target": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_ignore": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_inputs": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_dates": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_numbers": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_missing": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_skip": (c.c_int, [c.c_void_p, c.c_int64]),
    "acgp_reader_set_keep": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_categorical": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_noise_column": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_sheet": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_exposure": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_set_likelihood": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_fill": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_gaps": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_standardize": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_max_rows": (c.c_int, [c.c_void_p, c.c_int64]),
    "acgp_reader_set_separator": (c.c_int, [c.c_void_p, c.c_char]),
    "acgp_reader_set_decimal": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_date_order": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_header": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_reader_set_encoding": (c.c_int, [c.c_void_p, c.c_char_p]),
    "acgp_reader_read": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p]),
    "acgp_reader_read_for_model": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_reader_survey": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p]),
    "acgp_data_kept": (c.c_char_p, [c.c_void_p, c.c_int64, c.c_int]),
    "acgp_data_copy": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_data_fill": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_data_filled_cells": (c.c_int64, [c.c_void_p]),
    "acgp_data_file_rows": (c.c_int64, [c.c_void_p]),
    "acgp_data_file_row": (c.c_int64, [c.c_void_p, c.c_int64]),
    "acgp_data_set_names": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_reader_read_frame": (c.c_int, [c.c_void_p, c.c_int64, c.c_int, c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_data_description": (c.c_int, [c.c_void_p, c.c_void_p, c.c_void_p]),
    "acgp_data_set_description": (c.c_int, [c.c_void_p, c.c_void_p, c.c_size_t]),
    "acgp_data_set_date": (c.c_int, [c.c_void_p, c.c_int]),
    "acgp_data_set_levels": (c.c_int, [c.c_void_p, c.c_int, c.c_int, c.c_void_p]),
    "acgp_data_set_target_names": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_data_set_classes": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_read_cell": (c.c_int, [c.c_void_p, c.c_char_p, c.c_void_p]),
    "acgp_model_column": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_data_column": (c.c_int, [c.c_void_p, c.c_int, c.c_void_p]),
    "acgp_model_input_kinds": (c.c_int, [c.c_void_p, c.c_void_p]),
    "acgp_model_names": (c.c_int, [c.c_void_p, c.c_void_p]),
}
