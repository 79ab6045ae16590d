using System.Numerics;

namespace Specialized.Formats;

/// <summary>Reads the body of an assertion. Negations are pushed down to the inequalities as it goes, and nothing is expanded.</summary>
internal sealed class FormulaParser(Tokens tokens, Declarations declarations)
{
    private static readonly BigInteger NumberLimit = BigInteger.One << Limits.NumberBits;

    public Formula Read() => ReadFormula(isNegated: false, depth: 1);

    private Formula ReadFormula(bool isNegated, int depth) => tokens.Take() switch
    {
        "(" => ReadOperands(tokens.Take(), isNegated, depth),
        "true" => isNegated ? Formula.False : Formula.True,
        "false" => isNegated ? Formula.True : Formula.False,
        var other => throw tokens.Error($"expected a comparison, 'and' or 'or' in parentheses, but found {InputFile.Quote(other)}"),
    };

    private Formula ReadOperands(string name, bool isNegated, int depth)
    {
        CheckDepth(depth);
        switch (name)
        {
            case "and" or "or":
                return ReadJunction(name, isNegated, depth);
            case "<=" or "<" or ">=" or ">" or "=" or "==" or "!=" or "distinct":
                return ReadComparison(name, isNegated, depth);
            case "not":
                var negated = ReadFormula(!isNegated, depth + 1);
                tokens.Expect(")");
                return negated;
            case "=>":
                Formula[] sides = [ReadFormula(!isNegated, depth + 1), ReadFormula(isNegated, depth + 1)];
                tokens.Expect(")");
                return isNegated ? Formula.All(sides) : Formula.Any(sides);
            default:
                throw tokens.Error($"{InputFile.Quote(name)} is not supported here; use and, or, not, =>, <=, <, >=, >, = or !=");
        }
    }

    // (or a (or b (or c ...))) is read as one list, so such chains cost no depth and no copying.
    private Formula ReadJunction(string name, bool isNegated, int depth)
    {
        var parts = new List<Formula>();
        for (var open = 1; open > 0;)
        {
            if (tokens.TryTake(")"))
            {
                open--;
            }
            else if (!tokens.TryTake("("))
            {
                parts.Add(ReadFormula(isNegated, depth + 1));
            }
            else if (tokens.TryTake(name))
            {
                open++;
            }
            else
            {
                parts.Add(ReadOperands(tokens.Take(), isNegated, depth + 1));
            }
        }

        return name == "and" != isNegated ? Formula.All(parts) : Formula.Any(parts);
    }

    private Formula ReadComparison(string name, bool isNegated, int depth)
    {
        var line = tokens.Line;
        var left = ReadSum(depth + 1);
        var right = ReadSum(depth + 1);
        var formula = Compare(name, left, right, line);
        if (!tokens.TryTake(")"))
        {
            List<Formula> chain = name is "!=" or "distinct" ? throw tokens.Error($"'{name}' takes two terms") : [formula];
            do
            {
                (left, right) = (right, ReadSum(depth + 1));
                chain.Add(Compare(name, left, right, line));
            }
            while (!tokens.TryTake(")"));
            formula = Formula.All(chain);
        }

        return isNegated ? formula.Negated() : formula;
    }

    private Formula Compare(string name, Sum left, Sum right, int line) => name switch
    {
        "<=" or "<" => Below(left, right, name == "<", line),
        ">=" or ">" => Below(right, left, name == ">", line),
        "=" or "==" => Formula.All([Below(left, right, isStrict: false, line), Below(right, left, isStrict: false, line)]),
        _ => Formula.Any([Below(left, right, isStrict: true, line), Below(right, left, isStrict: true, line)]),
    };

    private Formula Below(Sum lesser, Sum greater, bool isStrict, int line)
    {
        var difference = new Sum(new(lesser.Summands.Count + greater.Summands.Count));
        Add(difference, lesser, subtract: false);
        Add(difference, greater, subtract: true);

        // Like terms are merged here, where the size of their sum can be checked.
        return Inequality.Create(Inequality.Merged(difference.Summands, (a, b) => InRange(a + b)), difference.Constant, isStrict, line);
    }

    private Sum ReadSum(int depth)
    {
        var token = tokens.Take();
        if (token == "(")
        {
            CheckDepth(depth);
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
            var fault = DecimalLiteral.Parse(token, out var value);
            return fault is null ? new Sum([]) { Constant = value } : throw tokens.Error($"{InputFile.Quote(token)} {fault}");
        }

        return token is ")" or "," or "[" or "]"
            ? throw tokens.Error($"expected a number, a variable or a term, but found '{token}'")
            : new Sum([new Summand(1, declarations.ReadVariable(token))]);
    }

    private Sum ReadAddition(int depth)
    {
        var sum = new Sum([]);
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
                Add(sum, ReadSum(depth + 1), subtract: false);
            }
        }

        return sum;
    }

    private Sum ReadSubtraction(int depth)
    {
        var sum = new Sum([]);
        Add(sum, ReadSum(depth + 1), subtract: tokens.Current == ")");
        while (!tokens.TryTake(")"))
        {
            Add(sum, ReadSum(depth + 1), subtract: true);
        }

        return sum;
    }

    private Sum ReadProduct(bool isDivision, int depth)
    {
        var product = ReadSum(depth + 1);
        Rational factor = 1;
        while (!tokens.TryTake(")"))
        {
            var next = ReadSum(depth + 1);
            if (next.Summands.Count > 0)
            {
                (product, next) = isDivision || product.Summands.Count > 0
                    ? throw tokens.Error("the term is not linear: it multiplies two variables, or divides by one")
                    : (next, product);
            }

            factor = Checked(!isDivision ? factor * next.Constant
                : next.Constant.Sign != 0 ? factor / next.Constant
                : throw tokens.Error("the term divides by zero"));
        }

        return new Sum(product.Summands.ConvertAll(summand => summand with { Coefficient = InRange(summand.Coefficient * factor) }))
        {
            Constant = InRange(product.Constant * factor),
        };
    }

    private void Add(Sum sum, Sum part, bool subtract)
    {
        foreach (var summand in part.Summands)
        {
            sum.Summands.Add(subtract ? summand with { Coefficient = -summand.Coefficient } : summand);
        }

        var constant = subtract ? -part.Constant : part.Constant;
        sum.Constant = sum.Constant.Sign == 0 || constant.Sign == 0 ? sum.Constant + constant : InRange(sum.Constant + constant);
    }

    private Rational Checked(Rational value) => BigInteger.Abs(value.Numerator) < NumberLimit && value.Denominator < NumberLimit
        ? value
        : throw tokens.Error($"the arithmetic gives a fraction longer than the limit of {Limits.NumberBits} bits");

    private Rational InRange(Rational value) =>
        Rounded.IsFinite((double)Checked(value).Numerator) || Rounded.IsFinite(value.ToDouble())
            ? value
            : throw tokens.Error("the arithmetic gives a number too large for double precision");

    private void CheckDepth(int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw tokens.Error($"the assertion is nested deeper than the limit of {Limits.Nesting}");
        }
    }

    private sealed class Sum(List<Summand> summands)
    {
        public List<Summand> Summands { get; } = summands;

        public Rational Constant { get; set; }
    }
}
