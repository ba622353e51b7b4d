import {rowsCommand} from '../../changing-rows.js'

export default rowsCommand('upsert')
