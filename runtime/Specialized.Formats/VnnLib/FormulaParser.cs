namespace Specialized.Formats;

/// <summary>Reads the body of an assertion. Negations are pushed down to the inequalities as it goes, and nothing is expanded.</summary>
internal sealed class FormulaParser(Tokens tokens, Declarations declarations, bool inFloat32)
{
    private readonly TermParser _terms = new(tokens, declarations, inFloat32 ? new Float32Recorder() : null);
    private readonly List<Place> _falseParts = [];
    private readonly Parts _assertions = new(isAll: true, firstFalsePart: 0);

    /// <summary>The parts that are false whatever the variables are; see <see cref="PropertySource.FalseParts"/>.</summary>
    public Place[] FalseParts => [.. _falseParts];

    /// <summary>Numbered from <see cref="TermParser.FirstProduct"/>.</summary>
    public IReadOnlyList<ProductTerm> Products => _terms.Products;

    public void ReadAssertion() => ReadInto(_assertions, isNegated: false, depth: 1);

    /// <summary>All the assertions together. Call it once, after the last.</summary>
    public Formula Conjunction() => Join(_assertions);

    private void ReadInto(Parts parts, bool isNegated, int depth)
    {
        var first = _falseParts.Count;
        var formula = ReadFormula(isNegated, depth);
        parts.Formulas.Add(formula);
        if (parts.IsAll && formula == Formula.False)
        {
            parts.Blamed ??= _falseParts.GetRange(first, _falseParts.Count - first);
        }
    }

    private Formula ReadFormula(bool isNegated, int depth)
    {
        var place = tokens.Next;
        return tokens.Take() switch
        {
            "(" => ReadOperands(tokens.Take(), place, isNegated, depth),
            "true" => Leaf(Formula.True, place, isNegated),
            "false" => Leaf(Formula.False, place, isNegated),
            var other => throw tokens.Error($"expected a comparison, 'and' or 'or' in parentheses, but found {InputFile.Quote(other)}"),
        };
    }

    private Formula ReadOperands(string name, Place place, bool isNegated, int depth)
    {
        tokens.CheckDepth(depth);
        switch (name)
        {
            case "and" or "or":
                return ReadJunction(name, isNegated, depth);
            case "<=" or "<" or ">=" or ">" or "=" or "==" or "!=" or "distinct":
                return Leaf(ReadComparison(name, place, depth), place, isNegated);
            case "not":
                var negated = ReadFormula(!isNegated, depth + 1);
                tokens.Expect(")");
                return negated;
            case "=>":
                var sides = new Parts(isAll: isNegated, _falseParts.Count);
                ReadInto(sides, !isNegated, depth + 1);
                ReadInto(sides, isNegated, depth + 1);
                tokens.Expect(")");
                return Join(sides);
            default:
                throw tokens.Error($"{InputFile.Quote(name)} is not supported here; use and, or, not, =>, <=, <, >=, >, = or !=");
        }
    }

    // (or a (or b (or c ...))) is read as one list, so such chains cost no depth and no copying.
    private Formula ReadJunction(string name, bool isNegated, int depth)
    {
        var parts = new Parts(isAll: name == "and" != isNegated, _falseParts.Count);
        for (var open = 1; open > 0;)
        {
            if (tokens.TryTake(")"))
            {
                open--;
            }
            else if (tokens.TryTakeOpening(name))
            {
                open++;
            }
            else
            {
                ReadInto(parts, isNegated, depth + 1);
            }
        }

        return Join(parts);
    }

    private Formula Join(Parts parts)
    {
        if (parts.Blamed is { } blamed)
        {
            _falseParts.RemoveRange(parts.FirstFalsePart, _falseParts.Count - parts.FirstFalsePart);
            _falseParts.AddRange(blamed);
        }

        return parts.IsAll ? Formula.All(parts.Formulas) : Formula.Any(parts.Formulas);
    }

    private Formula Leaf(Formula formula, Place place, bool isNegated)
    {
        formula = isNegated ? formula.Negated() : formula;
        if (formula == Formula.False)
        {
            _falseParts.Add(isNegated ? place.Negated() : place);
        }

        return formula;
    }

    private Formula ReadComparison(string name, Place place, int depth)
    {
        _terms.Forget();
        var left = _terms.ReadSide(depth + 1);
        var right = _terms.ReadSide(depth + 1);
        var formula = Compare(name, left, right, place);
        if (!tokens.TryTake(")"))
        {
            List<Formula> chain = name is "!=" or "distinct" ? throw tokens.Error($"'{name}' takes two terms") : [formula];
            do
            {
                (left, right) = (right, _terms.ReadSide(depth + 1));
                chain.Add(Compare(name, left, right, place));
            }
            while (!tokens.TryTake(")"));
            formula = Formula.All(chain);
        }

        return formula;
    }

    private Formula Compare(string name, Sum left, Sum right, Place place) => name switch
    {
        "<=" or "<" => _terms.Below(left, right, name == "<", place),
        ">=" or ">" => _terms.Below(right, left, name == ">", place),
        "=" or "==" => Formula.All([_terms.Below(left, right, isStrict: false, place), _terms.Below(right, left, isStrict: false, place)]),

        // Unlike "less or greater", "not equal" is true of NaN.
        _ => Compare("=", left, right, place.Negated()).Negated(),
    };

    /// <summary>An "and" or an "or" while it is read.</summary>
    private sealed class Parts(bool isAll, int firstFalsePart)
    {
        public bool IsAll { get; } = isAll;

        /// <summary>How many false parts came before it.</summary>
        public int FirstFalsePart { get; } = firstFalsePart;

        public List<Formula> Formulas { get; } = [];

        /// <summary>Why an "and" is false. Its other false parts are then beside the point.</summary>
        public List<Place>? Blamed { get; set; }
    }
}
