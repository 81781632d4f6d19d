// On a phone, Streamlit moves the list of pages into the closed sidebar. This module shows it as a row of links.
import { element } from "./element.js";

export function showPages(parent, pages, current) {
  if (parent.querySelector('.cc-pages [aria-current="page"]')?.textContent === current) return;
  parent.querySelector(".cc-pages")?.remove();
  const row = element("nav", parent, { className: "cc-pages", ariaLabel: "Pages" });
  for (const [title, path] of pages) {
    const link = element("a", row, { textContent: title, href: `./${path}` });
    if (title === current) link.setAttribute("aria-current", "page");
    link.onclick = (event) => {
      // Streamlit's own link preserves the session. If there is none, the query carries the work to the new page.
      const links = [...document.querySelectorAll('[data-testid="stSidebarNavLink"]')];
      const own = links.find((each) => each.textContent === title);
      link.search = location.search;
      if (!own) return;
      event.preventDefault();
      own.click();
    };
  }
}
