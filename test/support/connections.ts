/** Brokers and connections that last as long as one test, which may run beside others. */
import {execFileSync} from 'node:child_process'
import {writeFileSync} from 'node:fs'
import {join} from 'node:path'
import type {TestContext} from 'vitest'
import {NatsTransport, type NatsOptions} from '../../src/net/transport/nats.js'
import {startBroker} from './broker.js'
import {scratch} from './scratch.js'

export function fileWith(text: string, name = 'file'): string {
  const path = join(scratch(), name)
  writeFileSync(path, text)
  return path
}

export async function brokerFor({onTestFinished}: TestContext, config: object | string = '', binary?: string) {
  const configFile = fileWith(typeof config === 'string' ? `debug: false\n${config}` : JSON.stringify(config, null, 2))
  const broker = await startBroker({configFile, binary})
  onTestFinished(() => broker.stop())
  return {...broker, configFile}
}

export async function connectFor({onTestFinished}: TestContext, url: string, options: Partial<NatsOptions> = {}) {
  const nats = await NatsTransport.connect({url, namespace: 'test', address: 'c1', ...options})
  onTestFinished(() => nats.close())
  return nats
}

/** Self-signed, and so its own authority. */
export function certificate(host = 'IP:127.0.0.1') {
  const folder = scratch()
  const [cert_file, key_file] = [join(folder, 'cert.pem'), join(folder, 'key.pem')]
  const request = `req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=${host}`.split(' ')
  execFileSync('openssl', [...request, '-out', cert_file, '-keyout', key_file], {stdio: 'ignore'})
  return {cert_file, key_file}
}
