/* Options from keywords, results as dictionaries, and errors as exceptions. */
#include "native.h"

int read_address(PyObject *number, void *pointer) {
    *(void **)pointer = PyLong_AsVoidPtr(number);
    return !PyErr_Occurred();
}

typedef enum option_type { TEXT, FLAG, INT, INT64, REAL, MATRIX } option_type;

#define OPTION(name, type)                                                                         \
    { #name, type, offsetof(talweg_options, name) }

static const struct option {
    const char *name;
    option_type type;
    size_t offset;
} known_options[] = {
    OPTION(method, TEXT),       OPTION(device, TEXT),       OPTION(threads, INT),
    OPTION(rtol, REAL),         OPTION(atol, REAL),         OPTION(max_iterations, INT64),
    OPTION(time_limit, REAL),   OPTION(precond, TEXT),      OPTION(precond_matrix, MATRIX),
    OPTION(damp, REAL),         OPTION(line_search, TEXT),  OPTION(c1, REAL),
    OPTION(c2, REAL),           OPTION(restart, INT64),     OPTION(memory, INT),
    OPTION(phi, REAL),          OPTION(lambda_min, REAL),   OPTION(align_abs, REAL),
    OPTION(align_rel, REAL),    OPTION(stop_on_mean, FLAG), OPTION(vectors, INT),
    OPTION(keep_history, FLAG), OPTION(monitor_x, FLAG),
};

static void read_option(option_type type, PyObject *value, void *field) {
    switch (type) {
    case TEXT:
        (void)PyArg_Parse(value, "s", field);
        break;
    case FLAG:
        *(bool *)field = PyObject_IsTrue(value) > 0;
        break;
    case INT:
        (void)PyArg_Parse(value, "i", field);
        break;
    case INT64:
        *(int64_t *)field = PyLong_AsLongLong(value);
        break;
    case REAL:
        *(double *)field = PyFloat_AsDouble(value);
        break;
    case MATRIX:
        *(const talweg_matrix **)field = PyCapsule_GetPointer(value, MATRIX_CAPSULE);
        break;
    }
}

bool read_options(PyObject *keywords, talweg_options *options) {
    *options = talweg_default_options();
    for (size_t k = 0; k < sizeof known_options / sizeof *known_options; k++) {
        const struct option *option = &known_options[k];
        PyObject *value = PyDict_GetItemString(keywords, option->name);
        if (value) {
            read_option(option->type, value, (char *)options + option->offset);
        }
        if (PyErr_Occurred()) {
            PyErr_Clear();
            PyErr_Format(PyExc_ValueError, "%s cannot be %R", option->name, value);
            return false;
        }
    }
    return true;
}

PyObject *result_to_dict(const talweg_result *r) {
    // clang-format off
    return Py_BuildValue("{ss ss sz ss ss ss sz si sL sL sd sd sd sd sd sd sd sd sd sL sy#}",
        "status", talweg_status_name(r->status),
        "message", r->message,
        "notice", r->notice,
        "method", r->method,
        "device", r->device,
        "precond", r->precond,
        "line_search", r->line_search,
        "threads", r->threads,
        "iterations", (long long)r->iterations,
        "evaluations", (long long)r->evaluations,
        "objective", r->objective,
        "gradient_norm", r->gradient_norm,
        "residual_norm", r->residual_norm,
        "relative_residual", r->relative_residual,
        "x_norm", r->x_norm,
        "matrix_norm", r->matrix_norm,
        "condition", r->condition,
        "setup_seconds", r->setup_seconds,
        "solve_seconds", r->solve_seconds,
        "memory_bytes", (long long)r->memory_bytes,
        "history", r->history ? (const char *)r->history : "",
                   (Py_ssize_t)(r->history_length * sizeof *r->history));
    // clang-format on
}

static PyObject *exception_for(talweg_code code) {
    switch (code) {
    case TALWEG_ERROR_ARGUMENT:
    case TALWEG_ERROR_INPUT:
        return PyExc_ValueError;
    case TALWEG_ERROR_UNSUPPORTED:
        return PyExc_NotImplementedError;
    case TALWEG_ERROR_MEMORY:
        return PyExc_MemoryError;
    case TALWEG_ERROR_SYSTEM:
        return PyExc_OSError;
    default:
        return PyExc_RuntimeError;
    }
}

PyObject *raise_error(const talweg_error *error) {
    /* The format replaces bytes that are not UTF-8, as when a long name was cut short. */
    return PyErr_Occurred() ? NULL : PyErr_Format(exception_for(error->code), "%s", error->message);
}
