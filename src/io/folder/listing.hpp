#pragma once

#include <filesystem>
#include <initializer_list>
#include <string>
#include <vector>

namespace rvoxel::io {

using Paths = std::vector<std::filesystem::path>;

/// In lower case, with its dot.
std::string ending_of(const std::filesystem::path& path);

/// These two say no where the place cannot be examined, and do not throw.
bool is_folder(const std::filesystem::path& path);
bool is_present(const std::filesystem::path& path);

/// Compares runs of digits by value: "full9" comes before "full10".
bool naturally_before(std::string_view a, std::string_view b);

/// A folder's entries in natural order, without hidden ones.
Paths list_folder(const std::filesystem::path& folder);

/// The files of the one of `endings` that most have.
Paths with_commonest_ending(const Paths& entries, std::initializer_list<std::string_view> endings);

/// For each file, its row in a table that has `rows` of them: its place in the list if the counts
/// agree, else the number that is its name, as some files may be missing. Rows past the table's end
/// are possible.
std::vector<std::size_t> rows_of(const Paths& files, std::size_t rows);

}  // namespace rvoxel::io
