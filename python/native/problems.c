/* Matrices and objectives. Each capsule holds a reference to its `owner`, the Python object that
 * has the arrays or callables which it borrows. */
#include "native.h"

static void destroy_matrix(PyObject *capsule) {
    talweg_matrix_destroy(PyCapsule_GetPointer(capsule, MATRIX_CAPSULE));
    Py_XDECREF((PyObject *)PyCapsule_GetContext(capsule));
}

static void destroy_objective(PyObject *capsule) {
    talweg_objective_destroy(PyCapsule_GetPointer(capsule, OBJECTIVE_CAPSULE));
    Py_XDECREF((PyObject *)PyCapsule_GetContext(capsule));
}

static PyObject *wrap_matrix(talweg_matrix *matrix, PyObject *owner, const talweg_error *error) {
    if (!matrix) {
        return raise_error(error);
    }
    PyObject *capsule = PyCapsule_New(matrix, MATRIX_CAPSULE, destroy_matrix);
    if (capsule) {
        (void)PyCapsule_SetContext(capsule, Py_NewRef(owner));
    } else {
        talweg_matrix_destroy(matrix);
    }
    return capsule;
}

PyObject *csr_matrix(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *owner;
    long long rows, cols, entries;
    int index_bits, on_device;
    void *offsets, *columns, *values;
    if (!PyArg_ParseTuple(args, "OLLLiO&O&O&p", &owner, &rows, &cols, &entries, &index_bits,
                          read_address, &offsets, read_address, &columns, read_address, &values,
                          &on_device)) {
        return NULL;
    }
    talweg_matrix *matrix = NULL;
    talweg_error error;
    PyThreadState *thread = PyEval_SaveThread();
    if (on_device) {
        (void)talweg_matrix_from_device_csr(rows, cols, entries, index_bits, offsets, columns,
                                            values, &matrix, &error);
    } else if (index_bits == 32) {
        (void)talweg_matrix_from_csr32(rows, cols, offsets, columns, values, &matrix, &error);
    } else {
        (void)talweg_matrix_from_csr64(rows, cols, offsets, columns, values, &matrix, &error);
    }
    PyEval_RestoreThread(thread);
    return wrap_matrix(matrix, owner, &error);
}

PyObject *dense_matrix(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *owner;
    long long rows, cols;
    void *values;
    int by_rows;
    if (!PyArg_ParseTuple(args, "OLLO&p", &owner, &rows, &cols, read_address, &values, &by_rows)) {
        return NULL;
    }
    talweg_matrix *matrix = NULL;
    talweg_error error;
    PyThreadState *thread = PyEval_SaveThread();
    (void)talweg_matrix_from_dense(
        rows, cols, values, by_rows ? TALWEG_ROW_MAJOR : TALWEG_COLUMN_MAJOR, &matrix, &error);
    PyEval_RestoreThread(thread);
    return wrap_matrix(matrix, owner, &error);
}

PyObject *callback_matrix(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *products;
    long long rows, cols;
    int on_device;
    if (!PyArg_ParseTuple(args, "O!LLp", &PyTuple_Type, &products, &rows, &cols, &on_device) ||
        !PyTuple_GetItem(products, 1)) {
        return NULL;
    }
    bool both_ways = PyTuple_GetItem(products, 1) != Py_None;
    talweg_matrix *matrix = NULL;
    talweg_error error;
    (void)talweg_matrix_from_callback(rows, cols, call_multiply,
                                      both_ways ? call_multiply_transposed : NULL, products,
                                      on_device ? TALWEG_DEVICE : TALWEG_HOST, &matrix, &error);
    return wrap_matrix(matrix, products, &error);
}

PyObject *callback_objective(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *evaluate;
    long long n;
    int on_device;
    if (!PyArg_ParseTuple(args, "OLp", &evaluate, &n, &on_device)) {
        return NULL;
    }
    talweg_objective *objective = NULL;
    talweg_error error;
    if (talweg_objective_from_callback(n, call_objective, evaluate,
                                       on_device ? TALWEG_DEVICE : TALWEG_HOST, &objective,
                                       &error) != TALWEG_OK) {
        return raise_error(&error);
    }
    PyObject *capsule = PyCapsule_New(objective, OBJECTIVE_CAPSULE, destroy_objective);
    if (capsule) {
        (void)PyCapsule_SetContext(capsule, Py_NewRef(evaluate));
    } else {
        talweg_objective_destroy(objective);
    }
    return capsule;
}
