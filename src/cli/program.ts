import { Command } from '@commander-js/extra-typings'
import { blocks } from './commands/blocks.ts'
import { check } from './commands/check.ts'
import { dev } from './commands/dev.ts'
import { experiments } from './commands/experiments.ts'
import { flows } from './commands/flows.ts'
import { init } from './commands/init.ts'
import { mcp } from './commands/mcp.ts'
import { pull } from './commands/pull.ts'
import { push } from './commands/push.ts'
import { render } from './commands/render.ts'
import { run } from './commands/run.ts'
import { simulate } from './commands/simulate.ts'
import { UserError } from './output.ts'
import { isNodeTooOld, PACKAGE } from './own-package.ts'

export const program = new Command('edgeblocks')
  .description('Personalised pages from validated blocks, rendered at the edge')
  .version(PACKAGE.version)
  .hook('preAction', (_program, command) => {
    // `init` is what gives a project its newer Node.
    if (!isNodeTooOld || command.name() === init.name()) return
    throw new UserError(
      `This is Node ${process.versions.node}, and edgeblocks needs ${PACKAGE.engines.node}. Upgrade it, or run "npm install --save-dev node@24" and use npm scripts or npx`,
    )
  })

for (const command of [init, dev, check, render, push, pull, run, experiments, simulate, blocks, flows, mcp])
  program.addCommand(command)
