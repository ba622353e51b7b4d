import {initCommand} from '../../enrolling.js'

export default initCommand('client')
