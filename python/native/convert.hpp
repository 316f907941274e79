#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <rvoxel/core/results.hpp>

#include "config/load_config.hpp"

// Between our types and Python's. The package's Python code has checked shapes and types by now.

namespace rvoxel::python {

namespace nb = nanobind;

/// Configuration files, then (argument, key, value) for single settings. A value is taken as a
/// path, since it may be one, and a path need not be UTF-8.
using Layers = std::pair<std::vector<std::filesystem::path>,
                         std::vector<std::tuple<std::string, std::string, std::filesystem::path>>>;

ConfigRequest config_request(const Layers& layers);

/// Bytes that are not UTF-8 are replaced.
nb::str to_text(std::string_view text);
nb::list to_texts(const std::vector<std::string>& texts);

/// A NumPy array that owns `values`.
template <class Scalar, class Value>
nb::object to_array(std::vector<Value> values, std::initializer_list<std::size_t> shape) {
  auto owned = std::make_unique<std::vector<Value>>(std::move(values));
  void* data = owned->data();
  const nb::capsule owner(owned.release(), [](void* vector) noexcept {
    delete static_cast<std::vector<Value>*>(vector);
  });
  return nb::cast(nb::ndarray<nb::numpy, Scalar>(data, shape, owner));
}

nb::object to_vector(const Eigen::Vector3d& vector);
nb::object to_matrix(const Eigen::MatrixXd& matrix);

/// The fields of the package's `ScanResult`.
nb::dict to_fields(const ScanResult& result);

void bind_engine(nb::module_& module);
void bind_evaluate(nb::module_& module);
void bind_reader(nb::module_& module);
void bind_run(nb::module_& module);

}  // namespace rvoxel::python
