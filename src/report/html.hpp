#pragma once

#include <string>
#include <string_view>

namespace rvoxel::report {

/// Makes any bytes safe as an element's text or as a quoted attribute.
std::string escape_html(std::string_view text);

/// A page with `page.css` and `plot.js`, which needs no other file and may fetch none.
struct HtmlPage {
  std::string_view title;      ///< Plain text.
  std::string_view body_html;  ///< Users' text in it must have passed `escape_html`.
  std::string_view data_json;  ///< Any JSON; the script sees it as the constant DATA.
  std::string_view script;     ///< Runs after the body is there.
};

std::string render(const HtmlPage& page);

/// A file of src/report/web, by its name.
std::string_view web_file(std::string_view name);

}  // namespace rvoxel::report
