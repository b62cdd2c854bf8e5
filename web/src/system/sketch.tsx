import type { JSX } from "preact";
import type { ScenarioValue } from "../engine/results.ts";
import { typed } from "./system.ts";

const mostCachesDrawn = 4;
const mostSlotsDrawn = 6;
const rowHeight = 46;
const slotSize = 24;

/** The option's value for cache k, where it has one value or one for each cache. */
function ofCache(value: ScenarioValue | undefined, k: number): string {
  return typed(Array.isArray(value) ? value[k] : value);
}

function Cache(props: { policy: string; capacity: string; y: number }): JSX.Element {
  const slots = Number(props.capacity);
  const isDrawn = slots <= mostSlotsDrawn;
  return (
    <g transform={`translate(230 ${props.y})`}>
      {Array.from({ length: isDrawn ? slots : 0 }, (_, slot) => (
        <rect key={slot} x={slot * slotSize} y={-slotSize / 2} width={slotSize} height={slotSize} />
      ))}
      <text x={isDrawn ? slots * slotSize + 8 : 4} y={5}>
        {isDrawn ? props.policy : `${props.policy}, capacity ${props.capacity}`}
      </text>
    </g>
  );
}

/** The user, the channels and the caches. None for a system that such a picture would not fit. */
export function Sketch({
  scenario,
}: {
  scenario: Record<string, ScenarioValue>;
}): JSX.Element | null {
  const caches = Number(scenario.caches);
  const isPlain = scenario.system === "caches" && !("routing" in scenario || "sizes" in scenario);
  if (!isPlain || caches > mostCachesDrawn) {
    return null;
  }
  const height = Math.max(caches, 2) * rowHeight;
  const middle = height / 2;
  const capacities = Array.from({ length: caches }, (_, k) =>
    Number(ofCache(scenario.capacity, k)),
  );
  const widest = Math.max(
    ...capacities.map((slots) => (slots <= mostSlotsDrawn ? slots * slotSize : 140)),
  );
  const width = 310 + widest;
  return (
    <svg class="sketch" viewBox={`0 0 ${width} ${height}`} role="img">
      <title>A user whose requests go to each cache over its own channel</title>
      {Array.from({ length: caches }, (_, k) => {
        const y = middle + (k - (caches - 1) / 2) * rowHeight;
        const delivery = ofCache(scenario.delivery, k);
        return (
          <g key={k}>
            <path
              class={delivery === "1" ? "channel" : "channel lossy"}
              d={`M58 ${middle}C90 ${middle} 80 ${y} 115 ${y}H226`}
            />
            <path class="channel" d={`M218 ${y - 5}l8 5l-8 5`} />
            <text class="small" x={166} y={y - 7} text-anchor="middle">
              {delivery === "1" ? "every request" : `delivery ${delivery}`}
            </text>
            <Cache
              policy={ofCache(scenario.policy, k)}
              capacity={ofCache(scenario.capacity, k)}
              y={y}
            />
          </g>
        );
      })}
      <circle cx={30} cy={middle} r={27} />
      <text x={30} y={middle + 5} text-anchor="middle">
        user
      </text>
    </svg>
  );
}
