import "katex/dist/katex.min.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/results.css";
import "./styles/views.css";
import { render } from "preact";
import { App } from "./app.tsx";

// The browser would leave the page for a file that is dropped beside its place, and lose the work.
for (const kind of ["dragover", "drop"] as const) {
  addEventListener(kind, (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
    }
  });
}

const page = document.getElementById("page");
if (page) {
  page.replaceChildren();
  render(<App />, page);
}
