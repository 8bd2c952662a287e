// A page of figures that Python has finished.

import { byId } from "../core/dom.js";
import { DATA } from "../core/payload.js";

const CONFIG = { displayModeBar: false, responsive: true, showTips: false };

// A figure inside a closed section is drawn when the section opens.
for (const [id, { data, layout }] of Object.entries(DATA.figures)) {
  const section = byId(id).closest("details");
  const show = () => Plotly.react(byId(id), data, layout, CONFIG);
  if (section && !section.open) section.addEventListener("toggle", show, { once: true });
  else show();
}

// Plotly does not notice the paper's width, so the page is laid out at that width and drawn again.
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    const printing = document.body.classList.toggle("printing", event === "beforeprint");
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      const size = printing
        ? { width: plot.clientWidth, height: plot.clientHeight }
        : { width: null, height: null, autosize: true };
      if (plot.clientWidth) Plotly.relayout(plot, size);
    }
  });
}
document.body.setAttribute("data-ready", "true");
