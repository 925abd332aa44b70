// What the two halves of the pybind11 module share. They convert, and hold no logic.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <string>
#include <vector>

namespace vispy_rt::python {

namespace py = pybind11;

template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline Array<double> empty_like(const py::array& array) {
    return Array<double>(std::vector<py::ssize_t>(array.shape(), array.shape() + array.ndim()));
}

// As a ufunc does, give a scalar for a scalar.
inline py::object unwrap_scalar(const Array<double>& array) {
    return array.ndim() == 0 ? py::object(py::float_(*array.data())) : py::object(array);
}

template <typename Function>
py::object map_elements(const Array<double>& values, Function function) {
    Array<double> out = empty_like(values);
    std::transform(values.data(), values.data() + values.size(), out.mutable_data(), function);
    return unwrap_scalar(out);
}

template <std::size_t Count>
std::int32_t index_of(const char* what, const std::string& name,
                      const char* const (&names)[Count]) {
    std::string choices;
    for (std::size_t i = 0; i < Count; ++i) {
        if (name == names[i]) return static_cast<std::int32_t>(i);
        choices += (i > 0 ? ", " : "") + std::string(names[i]);
    }
    throw py::value_error(std::string(what) + " must be one of " + choices + ", not '" + name +
                          "'");
}

void bind_mathematics(py::module_& module);
void bind_scheduling(py::module_& module);

}  // namespace vispy_rt::python
