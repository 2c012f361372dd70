import { DefaultValueConverter, type CstNode, type GrammarAST, type ValueType } from 'langium';

/** Only `\"` and `\\` are escapes, so that a Windows path such as "data\new.npy" means what it says. */
export class LacunaValueConverter extends DefaultValueConverter {
  protected override runConverter(rule: GrammarAST.AbstractRule, input: string, cstNode: CstNode): ValueType {
    if (rule.name === 'STRING') return input.slice(1, -1).replace(/\\(["\\])/g, '$1');
    return super.runConverter(rule, input, cstNode);
  }
}
