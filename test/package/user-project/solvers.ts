import { parseMps, solveLinearProgram } from "potential-restore/lp";
import { minimize } from "potential-restore/solver";

const { x } = minimize((point, gradient) => {
  gradient[0] = 2 * (point[0] - 3);
  return (point[0] - 3) ** 2 + 1;
}, 1);
if (!(Math.abs(x[0] - 3) < 0.01)) throw new Error(`(x − 3)² + 1 is least at 3, not at ${x[0]}`);

const problem = parseMps(`NAME TRIAL
ROWS
 N COST
 G NEED
COLUMNS
 X COST 2 NEED 1
 Y COST 3 NEED 1
RHS
 RHS NEED 4
ENDATA
`);
const { status, objective } = solveLinearProgram(problem);
if (status !== "optimal" || !(Math.abs(objective - 8) < 0.01)) {
  throw new Error(`the least 2x + 3y with x + y ≥ 4 is 8, not ${objective} (${status})`);
}
