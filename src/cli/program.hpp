#pragma once

#include <exception>
#include <functional>

namespace rvoxel::cli {

inline constexpr int kExitDone = 0;
inline constexpr int kExitFailed = 1;
inline constexpr int kExitBadInput = 2;

/// What every `main` returns. It sends spdlog's messages to standard error, runs `body`, and turns
/// an exception into a message and an exit code: 2 for an InputError, 1 for any other. Results that
/// could not be written to standard output are a failure too.
int guarded_main(const std::function<int()>& body);

/// The exit code for that exception.
int exit_code_of(const std::exception_ptr& error);

/// Leaves only warnings and errors in the log.
void quieten_log();

}  // namespace rvoxel::cli
