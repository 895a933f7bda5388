import { Help } from '@oclif/core'

/** Keeps `tcd --help` to one screen. */
export default class ShortHelp extends Help {
  override formatRoot(): string {
    return `${this.config.pjson.description}\n${this.section('USAGE', '$ tcd [-Dkey=value]... COMMAND... [--help]')}`
  }
}
