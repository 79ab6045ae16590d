namespace Specialized.Formats;

/// <summary>Reads the body of an assertion. Negations are pushed down to the inequalities as it goes, and nothing is expanded.</summary>
internal sealed class FormulaParser(Tokens tokens, Declarations declarations)
{
    private readonly TermParser _terms = new(tokens, declarations);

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
        tokens.CheckDepth(depth);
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
        _terms.Forget();
        var left = _terms.Read(depth + 1);
        var right = _terms.Read(depth + 1);
        var formula = Compare(name, left, right, line);
        if (!tokens.TryTake(")"))
        {
            List<Formula> chain = name is "!=" or "distinct" ? throw tokens.Error($"'{name}' takes two terms") : [formula];
            do
            {
                (left, right) = (right, _terms.Read(depth + 1));
                chain.Add(Compare(name, left, right, line));
            }
            while (!tokens.TryTake(")"));
            formula = Formula.All(chain);
        }

        return isNegated ? formula.Negated() : formula;
    }

    private Formula Compare(string name, Sum left, Sum right, int line) => name switch
    {
        "<=" or "<" => _terms.Below(left, right, name == "<", line),
        ">=" or ">" => _terms.Below(right, left, name == ">", line),
        "=" or "==" => Formula.All([_terms.Below(left, right, isStrict: false, line), _terms.Below(right, left, isStrict: false, line)]),
        _ => Formula.Any([_terms.Below(left, right, isStrict: true, line), _terms.Below(right, left, isStrict: true, line)]),
    };
}
