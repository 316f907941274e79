#include "support/failure.hpp"

#include <filesystem>
#include <new>
#include <rvoxel/core/error.hpp>

namespace rvoxel {

Failure describe_failure(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError& cause) {
    return {cause.what(), true};
  } catch (const std::filesystem::filesystem_error& cause) {
    return {cause.path1().string() + ": " + cause.code().message() +
                "; check the path and its permissions",
            true};
  } catch (const std::bad_alloc&) {
    return {"out of memory; allow the process more, or give it less data at once"};
  } catch (const std::exception& cause) {
    return {cause.what()};
  }
}

}  // namespace rvoxel
