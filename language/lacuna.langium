grammar Lacuna

// The grammar is LL(2), and accepts more than is legal so that checks can explain the rest in plain words.
// Only five words are reserved. parser/lexer.ts tells where `network`, `cost` and `sweep` are names, and
// parser/token-builder.ts lets every other keyword be an ID.

entry Model:
    declarations+=Declaration*;

Declaration:
    Import | Workload | Architecture | AnyMapping | Network | Cost | Expectation | Let | Format | Sweep;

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

// Definitions

Let:
    'let' name=ID (inputs=Inputs | ranks=Ranks)? (':' type=ID)? '=' value=Expression;

Inputs:
    {infer Inputs} '(' variables+=Input (',' variables+=Input)* ')';

Input infers Variable:
    name=ID;

Ranks:
    {infer Ranks} '[' variables+=Variable (',' variables+=Variable)* ']';

Variable:
    name=ID ('<' size=Sum)?;

Format:
    'format' name=ID Parameters? '=' value=Mechanism;

// Workloads

Workload:
    'workload' name=ID Parameters? '{'
        ('index' indices+=Index (',' indices+=Index)* | tensors+=Tensor | computes+=Compute | lets+=Let)*
    '}';

Index:
    name=ID '<' size=Sum;

Tensor:
    'tensor' name=ID shape=Shape? (':' type=ID)? ('=' data=Expression)?;

Shape:
    {infer Shape} '[' (sizes+=Expression (',' sizes+=Expression)*)? ']';

Compute:
    'compute' (name=ID ':')? output=Access '+=' factors+=Access ('*' factors+=Access)*;

Access:
    tensor=[Data:ID] '[' (subscripts+=Expression (',' subscripts+=Expression)*)? ']';

// Architectures

Architecture:
    'architecture' name=ID Parameters? '{' (parts+=Part | lets+=Let)* '}';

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

AnyMapping:
    'mapping' (
        {infer Mapping} name=ID ':' workload=WorkloadUse 'on' architecture=ArchitectureUse
            ('for' layers+=ID (',' layers+=ID)* 'of' cost=[Cost:ID])? body=Block
        | {infer Variant} name=ID '=' base=MappingUse
    );

MappingUse:
    target=[AnyMapping:ID] Arguments?;

WorkloadUse:
    target=[Workload:ID] Arguments?;

ArchitectureUse:
    target=[Architecture:ID] Arguments?;

Block:
    {infer Block} '{' statements+=Statement* '}';

Statement:
    For | Parallel | ZeroTest | Takes | Keep | Run | Use | Let | Stage | Overlap;

For:
    'for' Cuts body=Block;

Parallel:
    'parallel' Cuts 'over' axes+=[Axis:ID] (',' axes+=[Axis:ID])*
    ('balance' (policy=Mechanism | policies=Choice))? ('slack' slack=Expression)? systolic=Systolic? body=Block;

Systolic infers Call:
    callee='systolic' Arguments?;

fragment Cuts:
    anyCuts=Hole | cuts+=Cut (',' cuts+=Cut)* ('order' anyOrder?='?')?;

Cut:
    index=[Index:ID] ('by' (step=Expression | hole=Hole))?;

Hole infers Call:
    callee='?' Arguments?;

Choice:
    {infer Choice} '?' ('(' options+=Mechanism (',' options+=Mechanism)* ')')?;

ZeroTest:
    kind=('skip' | 'gate') 'zero' tensors+=[Data:ID] (',' tensors+=[Data:ID])*;

Takes:
    'takes' time=Expression;

Keep:
    'keep' tiles+=Tile (',' tiles+=Tile)* 'in' memory=[Memory:ID] ('buffered' buffers=Expression)?;

Tile:
    tensor=[Data:ID] optional?='?'? ('as' (format=Mechanism | formats=Choice))?;

Run:
    'run' unit=[Unit:ID];

Use:
    'use' unit=[Unit:ID] Arguments?;

Stage:
    'stage' compute=[Compute:ID] ('after' after+=[Compute:ID] (',' after+=[Compute:ID])*)? body=Block;

Overlap:
    'overlap' ('slack' slack=Expression)? body=Block;

Mechanism infers Call:
    callee=ID Arguments?;

// Networks

Network:
    'network' name=ID Parameters? '{' layers+=Layer* '}';

Layer:
    'layer' name=ID ':' workload=WorkloadUse ('times' repeats=Expression)?;

Cost:
    'cost' name=ID ':' network=NetworkUse 'with' mappings+=[AnyMapping:ID] (',' mappings+=[AnyMapping:ID])*;

NetworkUse:
    target=[Network:ID] Arguments?;

// Expectations

Expectation:
    'expect' label=STRING actual=Sum comparison=Comparison expected=Sum
    ('within' tolerance=Sum absolute?='absolute'?)? ('differs' cause=STRING)?;

Comparison returns string:
    '==' | '!=' | '<' | '<=' | '>' | '>=';

// Sweeps

Sweep:
    'sweep' name=ID ':' subject=[Costed:ID] '{'
        (varied+=Varied | 'collect' figures+=Figure (',' figures+=Figure)*)*
    '}';

Varied:
    kind=('vary' | 'average') name=ID 'in' values+=Expression (',' values+=Expression)*;

Figure:
    name=ID '=' value=Expression;

// Expressions

Expression:
    Conjunction ({infer Binary.left=current} operator='or' right=Conjunction)*;

Conjunction infers Expression:
    Relation ({infer Binary.left=current} operator='and' right=Relation)*;

Relation infers Expression:
    Sum ({infer Binary.left=current} operator=('==' | '!=' | '<' | '<=' | '>' | '>=') right=Sum)?;

Sum infers Expression:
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
    | {infer Call} callee=ID '(' (args+=Argument (',' args+=Argument)* over=Over?)? ')'
    | {infer Element} tensor=[Data:ID] '[' (subscripts+=Expression (',' subscripts+=Expression)*)? ']'
    | {infer ResultField} mapping=[Costed:ID] ('.' path+=ID)+
        ('[' subscripts+=Expression (',' subscripts+=Expression)* ']')?
    | {infer NameUse} target=[Named:ID];

Over:
    'for' variables+=Variable (',' variables+=Variable)* ('where' condition=Expression)?;

type Data = Tensor | Let;
type Named = Parameter | Index | Tensor | Let | Variable;
type Costed = AnyMapping | Cost;

terminal ID: /[_a-zA-Z]\w*/;
terminal NUMBER returns number: /(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?/;
terminal STRING: /"(\\.|[^"\\\r\n])*"/;

// These two depend on the token before them, so the token builder replaces their patterns.
terminal UNIT: /%|[a-zA-Z]+(\/[a-zA-Z]+)?/;
terminal NUMBER_ROW: /\[[-+\d.eE, ]+\]/;

hidden terminal WS: /\s+/;
hidden terminal ML_COMMENT: /\/\*[\s\S]*?\*\//;
hidden terminal SL_COMMENT: /\/\/[^\n\r]*/;
