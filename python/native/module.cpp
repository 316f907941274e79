#include "convert.hpp"
#include "support/failure.hpp"
#include "support/version.hpp"

namespace rvoxel::python {
namespace {

void translate(const std::exception_ptr& error, void* input_error) {
  const Failure failure = describe_failure(error);
  if (!failure.is_bad_input) std::rethrow_exception(error);
  PyErr_SetObject(static_cast<PyObject*>(input_error), to_text(failure.message).ptr());
}

void bind(nb::module_& module) {
  nb::object input_error = nb::module_::import_("rvoxel._messages").attr("InputError");
  nb::register_exception_translator(translate, input_error.release().ptr());
  module.attr("version") = to_text(version());
  bind_engine(module);
  bind_evaluate(module);
  bind_reader(module);
  bind_run(module);
}

}  // namespace
}  // namespace rvoxel::python

NB_MODULE(_native, module) {
  rvoxel::python::bind(module);
}
