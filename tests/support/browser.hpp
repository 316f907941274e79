#pragma once

#include <string>

#include "support/process.hpp"

namespace rvoxel::test {

inline bool has_browser() {
  return run_process({"chromium", "--version"}).exit_code == 0;
}

/// Loads `page` in headless Chromium, runs `expression` after the page's own script, and returns
/// the result as text. Errors that the page's script threw stand before it.
inline std::string evaluate_in_browser(std::string page, const std::string& expression) {
  page.insert(page.find("<script"),
              "<script>let errors = ''; onerror = (e) => { errors += 'ERROR ' + e; };</script>");
  page.insert(page.rfind("</body>"), "<script>document.body.textContent = '@@' + errors + (" +
                                         expression + ") + '@@';</script>");
  const TempDir folder;
  const Outcome browser =
      run_process({"timeout", "120", "chromium", "--headless", "--no-sandbox", "--disable-gpu",
                   "--disable-background-networking", "--disable-component-update",
                   "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1300,900",
                   "--user-data-dir=" + (folder / "profile").string(), "--dump-dom",
                   "file://" + folder.write("page.html", page).string()});
  const std::size_t start = browser.out.find("<body>@@");
  if (start == std::string::npos) return "the expression failed: " + browser.err;
  return browser.out.substr(start + 8, browser.out.rfind("@@") - start - 8);
}

}  // namespace rvoxel::test

#define RVOXEL_REQUIRE_BROWSER() \
  if (!::rvoxel::test::has_browser()) GTEST_SKIP() << "install chromium to test the pages"
