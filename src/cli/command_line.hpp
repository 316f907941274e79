#pragma once

#include <CLI/CLI.hpp>
#include <rvoxel/core/error.hpp>
#include <string>

#include "support/version.hpp"

namespace rvoxel::cli {

/// Adds `--version` to `app` and parses. False if the help or the version was asked for, and has
/// been printed. Bad usage is an InputError. Inline, because CLI11 is slow to compile and the
/// caller has it anyway.
inline bool parse_command_line(CLI::App& app, int argc, const char* const* argv) {
  app.set_version_flag("--version", app.get_name() + " " + std::string(version()) + " (" +
                                        std::string(commit()) + ")");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) {
      app.exit(error);
      return false;
    }
    throw InputError(std::string(error.what()) + "; see " + app.get_name() + " --help");
  }
  return true;
}

}  // namespace rvoxel::cli
