#pragma once

namespace rvoxel::cli {

/// From now on SIGINT, SIGTERM and SIGHUP only set `interrupt_signal`, so that the program can
/// write what it has. Another one, a second or more later, ends the program at once. A log pipe
/// that is closed no longer ends it.
void catch_interrupts();

/// The signal that asked the program to stop, or 0.
int interrupt_signal();

/// 130 after SIGINT and 143 after SIGTERM, as shells report them.
int interrupt_exit_code();

}  // namespace rvoxel::cli
