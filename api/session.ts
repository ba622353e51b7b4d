export type {ClientSession} from './client.js'
