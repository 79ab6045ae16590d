using System.Numerics;

namespace Specialized.Formats;

/// <summary>
/// Reads terms. Their summands lie end to end in one list, where they are scaled in place. A product of variables becomes a variable.
/// </summary>
/// <param name="tokens">The file.</param>
/// <param name="declarations">Its variables.</param>
/// <param name="float32">If given, terms over float32 variables are read as float32 operations too, from left to right.</param>
internal sealed class TermParser(Tokens tokens, Declarations declarations, Float32Recorder? float32)
{
    /// <summary>The output index of the first product, until the number of outputs is known.</summary>
    public const int FirstProduct = 1 << 30;

    private static readonly BigInteger NumberLimit = BigInteger.One << Limits.NumberBits;

    private readonly List<Summand> _summands = [];
    private readonly List<Summand> _difference = [];
    private Func<Rational, Rational, Rational>? _add;

    public List<ProductTerm> Products { get; } = [];

    /// <summary>Frees the summands of every term read so far.</summary>
    public void Forget() => _summands.Clear();

    /// <summary>Reads one side of a comparison.</summary>
    public Sum ReadSide(int depth) => Read(depth) with { InFloat32 = float32?.Take() };

    public Formula Below(Sum lesser, Sum greater, bool isStrict, Place place)
    {
        if (lesser.InFloat32 is { } left && greater.InFloat32 is { } right)
        {
            return Float32Comparison.Create(Checked(left), Checked(right), isStrict, place);
        }

        _difference.Clear();
        for (var index = lesser.Start; index < lesser.End; index++)
        {
            _difference.Add(_summands[index]);
        }

        for (var index = greater.Start; index < greater.End; index++)
        {
            _difference.Add(_summands[index].Negated());
        }

        // Like terms are merged here, where the size of their sum can be checked.
        return Inequality.Create(_difference, Add(lesser.Constant, -greater.Constant), isStrict, place, _add ??= Add);
    }

    private Sum Read(int depth)
    {
        var start = _summands.Count;
        var constant = ReadSum(depth);
        return new Sum(start, _summands.Count, constant);
    }

    // Each of these appends its summands, and returns its constant.
    private Rational ReadSum(int depth)
    {
        var token = tokens.Take();
        if (token == "(")
        {
            tokens.CheckDepth(depth);
            return tokens.Take() switch
            {
                "+" => ReadAddition(depth),
                "-" => ReadSubtraction(depth),
                "*" => ReadProduct(isDivision: false, depth),
                "/" => ReadProduct(isDivision: true, depth),
                var other => throw tokens.Error($"{InputFile.Quote(other)} is not supported in a term; use +, -, * or /"),
            };
        }

        if (token[0] is '-' or '+' or '.' or (>= '0' and <= '9'))
        {
            if (DecimalLiteral.Parse(token, out var value) is { } fault)
            {
                throw tokens.Error($"{InputFile.Quote(token)} {fault}");
            }

            float32?.Push(value);
            return value;
        }

        var variable = token is ")" or "," or "[" or "]"
            ? throw tokens.Error($"expected a number, a variable or a term, but found '{token}'")
            : declarations.ReadVariable(token);
        _summands.Add(new Summand(1, variable));
        float32?.Push(variable, declarations.IsFloat32(token));
        return 0;
    }

    private Rational ReadAddition(int depth)
    {
        Rational constant = 0;
        float32?.Push(0);
        for (var open = 1; open > 0;)
        {
            if (tokens.TryTake(")"))
            {
                if (--open > 0)
                {
                    float32?.Add();
                }
            }
            else if (tokens.TryTakeOpening("+"))
            {
                open++;
                float32?.Push(0);
            }
            else
            {
                constant = Add(constant, ReadSum(depth + 1));
                float32?.Add();
            }
        }

        return constant;
    }

    private Rational ReadSubtraction(int depth)
    {
        var first = Read(depth + 1);
        var isNegation = tokens.Current == ")";
        var (subtracted, constant) = isNegation ? (first.Start, -first.Constant) : (first.End, first.Constant);
        if (isNegation)
        {
            float32?.Negate();
        }

        while (!tokens.TryTake(")"))
        {
            constant = Add(constant, -ReadSum(depth + 1));
            float32?.Negate();
            float32?.Add();
        }

        for (var index = subtracted; index < _summands.Count; index++)
        {
            _summands[index] = _summands[index].Negated();
        }

        return constant;
    }

    private Rational ReadProduct(bool isDivision, int depth)
    {
        var product = Read(depth + 1);
        Rational factor = 1;
        while (!tokens.TryTake(")"))
        {
            var next = Read(depth + 1);
            if (next.HasVariables && (isDivision || product.HasVariables))
            {
                product = isDivision ? throw tokens.Error("the term divides by a variable") : Multiply(product, next);
                continue;
            }

            (product, next) = next.HasVariables ? (next, product) : (product, next);
            factor = Checked(!isDivision ? factor * next.Constant
                : next.Constant.Sign != 0 ? factor / next.Constant
                : throw tokens.Error("the term divides by zero"));
            float32?.Multiply(isDivision);
        }

        for (var index = product.Start; index < product.End; index++)
        {
            _summands[index] = _summands[index] with { Coefficient = InRange(_summands[index].Coefficient * factor) };
        }

        return InRange(product.Constant * factor);
    }

    /// <summary>Replaces the last two sums by one variable.</summary>
    private Sum Multiply(Sum first, Sum second)
    {
        if (float32 is not null)
        {
            throw tokens.Error("a product of variables is not supported in float32; declare them as real, or give --arithmetic real");
        }

        LinearTerm TermOf(Sum sum) => new([.. _summands.GetRange(sum.Start, sum.End - sum.Start)], sum.Constant);
        Products.Add(new ProductTerm(TermOf(first), TermOf(second)));
        _summands.RemoveRange(first.Start, second.End - first.Start);
        _summands.Add(new Summand(1, Variable.Output(FirstProduct + Products.Count - 1)));
        return new Sum(first.Start, first.Start + 1, 0);
    }

    private Rational Add(Rational a, Rational b) => a.Sign == 0 || b.Sign == 0 ? a + b : InRange(a + b);

    private Rational Checked(Rational value) => BigInteger.Abs(value.Numerator) < NumberLimit && value.Denominator < NumberLimit
        ? value
        : throw tokens.Error($"the arithmetic gives a fraction longer than the limit of {Limits.NumberBits} bits");

    private Float32Term Checked(Float32Term term) =>
        !Array.TrueForAll(term.Steps, step => Rounded.IsFinite(step.Number)) ? throw tokens.Error("a constant is too large for float32")
        : Array.Exists(term.Steps, step => step is { Operation: Float32Operation.Divide, Number: 0 })
            ? throw tokens.Error("the term divides by a constant that is zero in float32")
        : term;

    private Rational InRange(Rational value) =>
        Rounded.IsFinite((double)Checked(value).Numerator) || Rounded.IsFinite(value.ToDouble())
            ? value
            : throw tokens.Error("the arithmetic gives a number too large for double precision");
}

/// <summary>A constant, plus a <see cref="TermParser"/>'s summands from <paramref name="Start"/> up to <paramref name="End"/>.</summary>
internal readonly record struct Sum(int Start, int End, Rational Constant)
{
    public Float32Term? InFloat32 { get; init; }

    public bool HasVariables => End > Start;
}
