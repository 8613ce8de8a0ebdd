export const TEMPLATE_KINDS = ["scheduled", "background", "listen", "receive", "display"] as const;
export type TemplateKind = (typeof TEMPLATE_KINDS)[number];

const SETTINGS = `  config: z.object({ greeting: z.string().default("Hello").describe("How each title begins") }),`;

const BODIES: Record<TemplateKind, string> = {
  scheduled: `  mode: "scheduled",
  schedule: "15m",
${SETTINGS}
  async collect({ config, state }) {
    state.runs = (state.runs ?? 0) + 1;
    return [{ key: String(state.runs), title: \`\${config.greeting}, run \${state.runs}\` }];
  },`,
  background: `  mode: "background",
  reportsProgress: true,
${SETTINGS}
  async collect({ config, emit, status }) {
    for (let step = 1; step <= 5; step++) {
      await emit([{ key: crypto.randomUUID(), title: \`\${config.greeting}, step \${step}\` }]);
      status({ percent: step * 20, message: \`Step \${step} of 5\` });
    }
  },`,
  listen: `  mode: "manual",
${SETTINGS}
  async listen({ config, emit, signal }) {
    while (!signal.aborted) {
      await emit([{ key: crypto.randomUUID(), title: \`\${config.greeting}, it is \${new Date().toISOString()}\` }]);
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    }
  },`,
  receive: `  mode: "manual",
${SETTINGS}
  async receive(request, { config }) {
    return [{ title: \`\${config.greeting}, a request came\`, text: await request.text() }];
  },`,
  display: `${SETTINGS}
  async onItems(items, { config, log }) {
    for (const item of items) log(\`\${config.greeting}: \${item.title}\`);
  },`,
};

export function template(id: string, kind: TemplateKind): string {
  const define = kind === "display" ? "defineDisplay" : "defineProvider";
  const name = id.replace(/[._-]+/g, " ").replace(/^./, (first) => first.toUpperCase());
  return `import { ${define}, z } from "information-aggregator/core";

export default ${define}({
  id: "${id}",
  name: "${name}",
  version: "1.0.0",
  description: "Say here what it ${kind === "display" ? "does with items" : "collects"}",
${BODIES[kind]}
});
`;
}
