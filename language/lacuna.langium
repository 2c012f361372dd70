grammar Lacuna

// The grammar is LL(2), and accepts more than is legal so that checks can explain the rest in plain words.
// Only five words are reserved. parser/lexer.ts tells where `network` and `cost` are names, and
// parser/token-builder.ts lets every other keyword be an ID.

entry Model:
    declarations+=Declaration*;

Declaration:
    Import | Workload | Architecture | Mapping | Network | Cost | Expectation;

Import:
    'import' path=STRING;

fragment Parameters:
    '(' (parameters+=Parameter (',' parameters+=Parameter)*)? ')';

Parameter:
    name=ID '=' value=Expression;

fragment Arguments:
    '(' (args+=Argument (',' args+=Argument)*)? ')';

Argument:
    (key=ID ':')? value=Expression;

// Workloads

Workload:
    'workload' name=ID Parameters? '{'
        ('index' indices+=Index (',' indices+=Index)* | tensors+=Tensor | computes+=Compute)*
    '}';

Index:
    name=ID '<' size=Expression;

Tensor:
    'tensor' name=ID shape=Shape? (':' type=ID)? ('=' data=Expression)?;

Shape:
    {infer Shape} '[' (sizes+=Expression (',' sizes+=Expression)*)? ']';

Compute:
    'compute' output=Access '+=' factors+=Access ('*' factors+=Access)*;

Access:
    tensor=[Tensor:ID] '[' (subscripts+=Expression (',' subscripts+=Expression)*)? ']';

// Architectures

Architecture:
    'architecture' name=ID Parameters? '{' parts+=Part* '}';

Part:
    Clock | Memory | Unit | PeArray;

Clock:
    'clock' frequency=Expression;

Memory:
    'memory' name=ID Arguments?;

Unit:
    'unit' name=ID Arguments?;

PeArray:
    'array' axes+=Axis (',' axes+=Axis)* '{' parts+=Part* '}';

Axis:
    name=ID '[' size=Expression ']';

// Mappings

Mapping:
    'mapping' name=ID ':' workload=WorkloadUse 'on' architecture=ArchitectureUse body=Block;

WorkloadUse:
    target=[Workload:ID] Arguments?;

ArchitectureUse:
    target=[Architecture:ID] Arguments?;

Block:
    {infer Block} '{' statements+=Statement* '}';

Statement:
    For | Parallel | ZeroTest | Takes | Keep | Run;

For:
    'for' cuts+=Cut (',' cuts+=Cut)* body=Block;

Parallel:
    'parallel' cuts+=Cut (',' cuts+=Cut)* 'over' axes+=[Axis:ID] (',' axes+=[Axis:ID])*
    ('balance' policy=Mechanism)? ('slack' slack=Expression)? body=Block;

Cut:
    index=[Index:ID] ('by' step=Expression)?;

ZeroTest:
    kind=('skip' | 'gate') 'zero' tensors+=[Tensor:ID] (',' tensors+=[Tensor:ID])*;

Takes:
    'takes' time=Expression;

Keep:
    'keep' tiles+=Tile (',' tiles+=Tile)* 'in' memory=[Memory:ID];

Tile:
    tensor=[Tensor:ID] ('as' format=Mechanism)?;

Run:
    'run' unit=[Unit:ID];

Mechanism infers Call:
    callee=ID Arguments?;

// Networks

Network:
    'network' name=ID Parameters? '{' layers+=Layer* '}';

Layer:
    'layer' name=ID ':' workload=WorkloadUse ('times' repeats=Expression)?;

Cost:
    'cost' name=ID ':' network=NetworkUse 'with' mappings+=[Mapping:ID] (',' mappings+=[Mapping:ID])*;

NetworkUse:
    target=[Network:ID] Arguments?;

// Expectations

Expectation:
    'expect' label=STRING actual=Expression comparison=Comparison expected=Expression ('within' tolerance=Expression)?;

Comparison returns string:
    '==' | '!=' | '<' | '<=' | '>' | '>=';

// Expressions

Expression:
    Product ({infer Binary.left=current} operator=('+' | '-') right=Product)*;

Product infers Expression:
    Primary ({infer Binary.left=current} operator=('*' | '/') right=Primary)*;

Primary infers Expression:
    {infer NumberLiteral} value=NUMBER unit=UNIT?
    | {infer TextLiteral} value=STRING
    | {infer NumberRow} text=NUMBER_ROW
    | {infer List} '[' (elements+=Expression (',' elements+=Expression)*)? ']'
    | {infer Group} '(' inner=Expression ')'
    | {infer Negation} '-' operand=Primary
    | {infer Call} callee=ID Arguments
    | {infer ResultField} mapping=[Costed:ID] ('.' path+=ID)+
    | {infer NameUse} target=[Named:ID];

type Named = Parameter | Index | Tensor;
type Costed = Mapping | Cost;

terminal ID: /[_a-zA-Z]\w*/;
terminal NUMBER returns number: /(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?/;
terminal STRING: /"(\\.|[^"\\\r\n])*"/;

// These two depend on the token before them, so the token builder replaces their patterns.
terminal UNIT: /%|[a-zA-Z]+(\/[a-zA-Z]+)?/;
terminal NUMBER_ROW: /\[[-+\d.eE, ]+\]/;

hidden terminal WS: /\s+/;
hidden terminal ML_COMMENT: /\/\*[\s\S]*?\*\//;
hidden terminal SL_COMMENT: /\/\/[^\n\r]*/;
