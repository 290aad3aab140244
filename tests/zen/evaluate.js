// Reads [{graph, requests}] from standard input, and prints for each the results that GoRules' engine gives:
// {"result": ...}, or null where it gives an error.
const { ZenEngine } = require('@gorules/zen-engine');

async function main() {
  const engine = new ZenEngine();
  const answers = [];
  for (const { graph, requests } of JSON.parse(require('fs').readFileSync(0, 'utf8'))) {
    const decision = engine.createDecision(graph);
    const results = [];
    for (const request of requests)
      results.push(await decision.evaluate(request).then(({ result }) => ({ result }), () => null));
    answers.push(results);
  }
  console.log(JSON.stringify(answers));
}

main();
