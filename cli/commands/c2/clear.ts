import {clearCommand} from '../../clear-command.js'

export default clearCommand('c2')
