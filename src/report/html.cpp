#include "report/html.hpp"

#include <fmt/format.h>

#include "support/embedded.hpp"

namespace rvoxel::report {

EmbeddedFiles web_files();

namespace {

/// In JSON a '<' stands only inside strings, where this spelling cannot end the script element.
std::string escape_for_script(std::string_view json) {
  std::string escaped;
  escaped.reserve(json.size());
  for (const char c : json) {
    if (c == '<') {
      escaped += "\\u003c";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string_view entity_of(char c) {
  switch (c) {
    case '&':
      return "&amp;";
    case '<':
      return "&lt;";
    case '>':
      return "&gt;";
    case '"':
      return "&quot;";
    case '\'':
      return "&#39;";
    default:
      return {};
  }
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const std::string_view entity = entity_of(c);
    escaped += entity.empty() ? std::string_view(&c, 1) : entity;
  }
  return escaped;
}

std::string render(const HtmlPage& page) {
  return fmt::format(
      fmt::runtime(web_file("page.html")), fmt::arg("title", escape_html(page.title)),
      fmt::arg("style", web_file("page.css")), fmt::arg("body", page.body_html),
      fmt::arg("data", escape_for_script(page.data_json)), fmt::arg("axes", web_file("axes.js")),
      fmt::arg("plot", web_file("plot.js")), fmt::arg("script", page.script));
}

std::string_view web_file(std::string_view name) {
  return embedded_text(web_files(), name);
}

}  // namespace rvoxel::report
