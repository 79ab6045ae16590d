using System.Numerics;

namespace Specialized.Formats;

/// <summary>Reads linear terms. Their summands lie end to end in one list, where they are scaled in place.</summary>
internal sealed class TermParser(Tokens tokens, Declarations declarations)
{
    private static readonly BigInteger NumberLimit = BigInteger.One << Limits.NumberBits;

    private readonly List<Summand> _summands = [];
    private readonly List<Summand> _difference = [];
    private Func<Rational, Rational, Rational>? _add;

    /// <summary>Frees the summands of every term read so far.</summary>
    public void Forget() => _summands.Clear();

    public Sum Read(int depth)
    {
        var start = _summands.Count;
        var constant = ReadSum(depth);
        return new Sum(start, _summands.Count, constant);
    }

    public Formula Below(Sum lesser, Sum greater, bool isStrict, int line)
    {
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
        return Inequality.Create(_difference, Add(lesser.Constant, -greater.Constant), isStrict, line, _add ??= Add);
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
            return DecimalLiteral.Parse(token, out var value) is { } fault ? throw tokens.Error($"{InputFile.Quote(token)} {fault}") : value;
        }

        _summands.Add(token is ")" or "," or "[" or "]"
            ? throw tokens.Error($"expected a number, a variable or a term, but found '{token}'")
            : new Summand(1, declarations.ReadVariable(token)));
        return 0;
    }

    private Rational ReadAddition(int depth)
    {
        Rational constant = 0;
        for (var open = 1; open > 0;)
        {
            if (tokens.TryTake(")"))
            {
                open--;
            }
            else if (tokens.TryTakeOpening("+"))
            {
                open++;
            }
            else
            {
                constant = Add(constant, ReadSum(depth + 1));
            }
        }

        return constant;
    }

    private Rational ReadSubtraction(int depth)
    {
        var first = Read(depth + 1);
        var (subtracted, constant) = tokens.Current == ")" ? (first.Start, -first.Constant) : (first.End, first.Constant);
        while (!tokens.TryTake(")"))
        {
            constant = Add(constant, -ReadSum(depth + 1));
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
            if (next.HasVariables)
            {
                (product, next) = isDivision || product.HasVariables
                    ? throw tokens.Error("the term is not linear: it multiplies two variables, or divides by one")
                    : (next, product);
            }

            factor = Checked(!isDivision ? factor * next.Constant
                : next.Constant.Sign != 0 ? factor / next.Constant
                : throw tokens.Error("the term divides by zero"));
        }

        for (var index = product.Start; index < product.End; index++)
        {
            _summands[index] = _summands[index] with { Coefficient = InRange(_summands[index].Coefficient * factor) };
        }

        return InRange(product.Constant * factor);
    }

    private Rational Add(Rational a, Rational b) => a.Sign == 0 || b.Sign == 0 ? a + b : InRange(a + b);

    private Rational Checked(Rational value) => BigInteger.Abs(value.Numerator) < NumberLimit && value.Denominator < NumberLimit
        ? value
        : throw tokens.Error($"the arithmetic gives a fraction longer than the limit of {Limits.NumberBits} bits");

    private Rational InRange(Rational value) =>
        Rounded.IsFinite((double)Checked(value).Numerator) || Rounded.IsFinite(value.ToDouble())
            ? value
            : throw tokens.Error("the arithmetic gives a number too large for double precision");
}

/// <summary>A constant, plus the summands from <paramref name="Start"/> up to <paramref name="End"/> in the list of a <see cref="TermParser"/>.</summary>
internal readonly record struct Sum(int Start, int End, Rational Constant)
{
    public bool HasVariables => End > Start;
}
