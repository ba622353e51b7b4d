import {spawnSync} from 'node:child_process'
import {existsSync} from 'node:fs'
import {delimiter, join} from 'node:path'
import {InputError, UnavailableError} from '../../src/base/errors.js'
import {versionFault} from '../../src/net/transport/broker-version.js'
import {SupervisedProcess} from '../supervised-process.js'
import {SkylineCommand} from '../command.js'
import {nextSteps, trialArguments, trialFlags} from '../flags/trial.js'
import {KEY} from '../../api/owner-options.js'
import {optionsOf} from '../flags/declared.js'

/** A closing terminal sends SIGHUP, which nats-server takes as an order to reload, and would outlive. */
const SIGNAL_EXITS = {SIGTERM: 0, SIGHUP: 129, SIGINT: 130, SIGQUIT: 131}

export default class Up extends SkylineCommand {
  static override summary = "Run a folder's broker, C1 and C2 as three processes until Ctrl-C, setting it up if needed."
  static override description = 'It needs nats-server 2.10 or later, and prints "ready" once all three take work.'
  static override examples = ['<%= config.bin %> up demo']
  static override args = trialArguments
  static override flags = trialFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Up)
    const {brokerConfigIn, renewBrokerConfig, setUpTrial, trialPort} = await import('../../api/trial.js')
    const natsServer = findNatsServer()
    const port = await trialPort(args.dir)
    if (port === undefined) await setUpTrial(args.dir, {port: flags.port, ...optionsOf(KEY, flags)})
    else if ((flags.port ?? port) !== port) throw new InputError(`${args.dir} was set up for --port ${port}.`)
    await renewBrokerConfig(args.dir)

    const children: SupervisedProcess[] = []
    const signalled = new Promise<number>(resolve => {
      for (const [signal, exitCode] of Object.entries(SIGNAL_EXITS)) process.on(signal, () => resolve(exitCode))
    })
    const until = async (goal: Promise<unknown>) => {
      const first = await Promise.race([signalled, goal.then(() => undefined), ...children.map(child => child.exited)])
      if (first instanceof UnavailableError) throw first
      if (first !== undefined) this.exit(first)
    }
    try {
      children.push(new SupervisedProcess('broker', natsServer, ['-c', brokerConfigIn(args.dir)]))
      await until(children[0]!.ready)
      for (const role of ['c2', 'c1'] as const) {
        const command = [join(this.config.root, 'bin/run.js'), role, 'serve', '--home', join(args.dir, role)]
        children.push(new SupervisedProcess(role, process.execPath, command))
      }
      await until(Promise.all(children.map(child => child.ready)))
      await this.print('ready\n')
      for (const line of ['In another terminal:', ...nextSteps(args.dir)]) this.notice(line)
      await until(signalled)
    } finally {
      for (const child of children.reverse()) await child.stop()
    }
  }
}

function findNatsServer(): string {
  // Debian puts it in /usr/sbin, which is not on an ordinary user's PATH.
  const folders = [...(process.env['PATH'] ?? '').split(delimiter), '/usr/sbin']
  const found = folders
    .map(folder => join(folder, process.platform === 'win32' ? 'nats-server.exe' : 'nats-server'))
    .find(existsSync)
  if (found === undefined) throw new InputError('nats-server is not on the PATH. See https://nats.io/download/')
  const version = /\d+\.\d+\S*/.exec(String(spawnSync(found, ['--version']).stdout))?.[0]
  const tooOld = version && versionFault(version)
  if (tooOld) throw new InputError(`${found}: ${tooOld}`)
  return found
}
