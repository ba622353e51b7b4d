export type {RunningPage} from '../server.js'
