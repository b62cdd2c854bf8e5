import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Panel, Plot } from "../engine/types.ts";
import { drawPanel } from "./panel.ts";

/** The style sheet has these for the light and for the dark colours. */
const colours = Array.from({ length: 8 }, (_, look) => `var(--series-${look})`);

export function PanelView({ panel }: { panel: Panel }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(() => setWidth(holder.current?.clientWidth ?? 0));
    observer.observe(holder.current ?? document.body);
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (holder.current && width > 0) {
      const fontSize = Number.parseFloat(getComputedStyle(holder.current).fontSize);
      holder.current.replaceChildren(drawPanel(panel, { width, fontSize, colours }));
    }
  }, [panel, width]);
  const label = `Plot of ${panel.y.label} against ${panel.x.label}`;
  return <div ref={holder} class="plot" role="img" aria-label={label} />;
}

export function PlotView({ plot, titled }: { plot: Plot; titled?: boolean }): JSX.Element {
  const lines = [...(titled ? [plot.title, plot.subtitle] : []), ...plot.cautions];
  return (
    <figure>
      {plot.panels.map((panel, place) => (
        <PanelView key={place} panel={panel} />
      ))}
      {lines
        .filter((line) => line !== "")
        .map((line) => (
          <figcaption key={line}>{line}</figcaption>
        ))}
    </figure>
  );
}
