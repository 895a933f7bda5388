import { carryOut, restore } from '../release/change.js'
import { ReleaseFailure } from '../release/failures.js'
import type { Proof } from '../release/verdict.js'
import type { Run } from '../settings/run.js'
import { copyFile, isFile } from '../support/files.js'
import { AutoDeploy } from './auto-deploy.js'
import type { AppBase } from './folder.js'

/** Puts a WAR where autoDeploy finds it. If it is then seen to fail, the one before comes back from `backup`. */
export async function replaceInAppBase(run: Run, appBase: AppBase, war: string, backup: string): Promise<Proof> {
  const { settings, events, signal } = run
  if (isFile(appBase.war)) copyFile(appBase.war, backup)

  const undo = (after: ReleaseFailure): Promise<string> => {
    if (!isFile(backup)) return Promise.resolve('there is no earlier WAR to restore')
    // The failed release may still be starting.
    const old = new AutoDeploy(backup, appBase, settings.get('timeout.start'), settings, events)
    return restore('the previous WAR', { target: old, expected: old.expected }, old.apply, after).finally(old.close)
  }

  const target = new AutoDeploy(war, appBase, settings.get('health.timeout'), settings, events)
  const { expected, apply } = target
  const recover = async (error: Error): Promise<string | undefined> =>
    error instanceof ReleaseFailure ? undo(error) : undefined
  return carryOut({ kind: 'deploy', target, expected, apply, recover }, signal).finally(target.close)
}
