// Python's Decision. One is made for every frame, and a pybind11 instance would cost more than the
// step that decides it, so this is a plain extension type.
#pragma once

#include <pybind11/pybind11.h>

#include <new>

#include "vispy_rt.h"

namespace vispy_rt::python {

struct DecisionObject {
    PyObject head;
    vispy_rt_decision value;
};

inline PyTypeObject* decision_type = nullptr;  // set when the module loads

// A new reference, or null with Python's error set. `decide()` writes straight into the object.
template <typename Decide>
PyObject* new_decision(Decide decide) noexcept {
    DecisionObject* object = PyObject_New(DecisionObject, decision_type);
    if (object) new (&object->value) vispy_rt_decision(decide());
    return reinterpret_cast<PyObject*>(object);
}

void bind_decision(pybind11::module_& module);

}  // namespace vispy_rt::python

template <>
struct pybind11::detail::type_caster<vispy_rt_decision> {
    PYBIND11_TYPE_CASTER(vispy_rt_decision, const_name("Decision"));

    bool load(handle source, bool) {
        if (Py_TYPE(source.ptr()) != vispy_rt::python::decision_type) return false;
        value = reinterpret_cast<vispy_rt::python::DecisionObject*>(source.ptr())->value;
        return true;
    }

    static handle cast(const vispy_rt_decision& decision, return_value_policy, handle) {
        return vispy_rt::python::new_decision([&decision] { return decision; });
    }
};
