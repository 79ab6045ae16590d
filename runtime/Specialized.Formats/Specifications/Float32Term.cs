namespace Specialized.Formats;

/// <summary>One side of a comparison in a float32 query, as steps in postfix order. Each step rounds to nearest.</summary>
internal sealed class Float32Term(Float32Step[] steps)
{
    public Float32Step[] Steps { get; } = steps;

    /// <summary>It is one literal or one variable, so evaluating it rounds nothing.</summary>
    public bool IsPlain => Steps.Length == 1;

    public float ValueAt(Func<Variable, float> value) => Range(variable =>
    {
        var point = value(variable);
        return new Float32Range(point, point);
    }).Least;

    /// <summary>Encloses its values, since each step is monotone. An end is infinite or NaN if a step may overflow that way.</summary>
    public Float32Range Range(Func<Variable, Float32Range> range)
    {
        var operands = new Stack<Float32Range>();
        foreach (var (operation, number, variable) in Steps)
        {
            operands.Push(operation switch
            {
                Float32Operation.Literal => new Float32Range(number, number),
                Float32Operation.Variable => range(variable),
                Float32Operation.Add => operands.Pop().Plus(operands.Pop()),
                Float32Operation.Shift => operands.Pop().Plus(new Float32Range(number, number)),
                Float32Operation.Negate => operands.Pop().Times(-1),
                Float32Operation.Multiply => operands.Pop().Times(number),
                _ => operands.Pop().Over(number),
            });
        }

        return operands.Pop();
    }
}

internal enum Float32Operation
{
    Literal,
    Variable,

    /// <summary>Adds the last two operands.</summary>
    Add,

    /// <summary>Adds the step's number to the last operand.</summary>
    Shift,
    Negate,
    Multiply,
    Divide,
}

internal readonly record struct Float32Step(Float32Operation Operation, float Number = 0, Variable Variable = default);

/// <summary>A range of float32 values. The casts forbid a runtime to keep more precision.</summary>
internal readonly record struct Float32Range(float Least, float Greatest)
{
    public Float32Range Plus(Float32Range other) => new((float)(Least + other.Least), (float)(Greatest + other.Greatest));

    public Float32Range Times(float factor) => Between((float)(Least * factor), (float)(Greatest * factor));

    public Float32Range Over(float divisor) => Between((float)(Least / divisor), (float)(Greatest / divisor));

    private static Float32Range Between(float a, float b) => new(Math.Min(a, b), Math.Max(a, b));
}
