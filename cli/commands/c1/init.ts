import {initCommand} from '../../enrolling.js'

export default initCommand('c1')
