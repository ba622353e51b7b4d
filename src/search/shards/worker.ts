/** The code of a shard's thread. */
import {serveJobs} from '../../mpc/shards/thread.js'
import {roundJobs} from './rounds.js'

serveJobs(roundJobs)
