import "katex/dist/katex.min.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/results.css";
import "./styles/views.css";
import { render } from "preact";
import { App } from "./app.tsx";

const page = document.getElementById("page");
if (page) {
  page.replaceChildren();
  render(<App />, page);
}
