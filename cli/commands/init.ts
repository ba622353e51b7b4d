import {SkylineCommand} from '../command.js'
import {nextSteps, trialArguments, trialFlags} from '../flags/trial.js'
import {KEY} from '../../api/owner-options.js'
import {optionsOf} from '../flags/declared.js'

export default class Init extends SkylineCommand {
  static override summary = 'Set up all four parties and a broker in one folder, for trying it out.'
  static override description = 'Whoever can read that folder holds both servers, and so the tables.'
  static override examples = ['<%= config.bin %> init demo --port 4333']
  static override args = trialArguments
  static override flags = trialFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Init)
    const {setUpTrial} = await import('../../api/trial.js')
    await setUpTrial(args.dir, {port: flags.port, ...optionsOf(KEY, flags)})
    for (const line of [`Set up ${args.dir}. Next:`, `  skyline up ${args.dir}`, ...nextSteps(args.dir)])
      this.notice(line)
  }
}
