import {joinCommand} from '../../enrolling.js'

export default joinCommand('c2')
