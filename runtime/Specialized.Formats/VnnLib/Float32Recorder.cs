namespace Specialized.Formats;

/// <summary>A stack machine that records a term's float32 operations as they are parsed, and does those on constants at once.</summary>
internal sealed class Float32Recorder
{
    private readonly List<Float32Step> _steps = [];

    // A constant waits here; null stands for an operand that the steps compute.
    private readonly Stack<float?> _operands = [];
    private bool _namesOtherType;

    public void Push(Rational literal) => _operands.Push(literal.ToSingle());

    public void Push(Variable variable, bool isFloat32)
    {
        _namesOtherType |= !isFloat32;
        Record(new Float32Step(Float32Operation.Variable, Variable: variable));
    }

    public void Negate()
    {
        if (_operands.Pop() is { } constant)
        {
            _operands.Push(-constant);
        }
        else
        {
            Record(new Float32Step(Float32Operation.Negate));
        }
    }

    public void Add()
    {
        var (right, left) = (_operands.Pop(), _operands.Pop());
        if (left is { } a && right is { } b)
        {
            _operands.Push((float)(a + b));
        }
        else if ((left ?? right) is not { } shift)
        {
            Record(new Float32Step(Float32Operation.Add));
        }
        else if (shift != 0)
        {
            Record(new Float32Step(Float32Operation.Shift, shift));
        }
        else
        {
            _operands.Push(null);
        }
    }

    /// <summary>One factor is a constant, and so is any divisor.</summary>
    public void Multiply(bool isDivision)
    {
        var (right, left) = (_operands.Pop(), _operands.Pop());
        if (left is { } a && right is { } b)
        {
            _operands.Push(isDivision ? (float)(a / b) : (float)(a * b));
        }
        else
        {
            Record(new Float32Step(isDivision ? Float32Operation.Divide : Float32Operation.Multiply, (left ?? right)!.Value));
        }
    }

    /// <summary>Takes the finished term; null if it names a variable that is not declared as float32.</summary>
    public Float32Term? Take()
    {
        Float32Step[] steps = _operands.Pop() is { } constant ? [new Float32Step(Float32Operation.Literal, constant)] : [.. _steps];
        var term = _namesOtherType ? null : new Float32Term(steps);
        _steps.Clear();
        _namesOtherType = false;
        return term;
    }

    private void Record(Float32Step step)
    {
        _steps.Add(step);
        _operands.Push(null);
    }
}
