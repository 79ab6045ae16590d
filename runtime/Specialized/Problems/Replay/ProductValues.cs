namespace Specialized.Problems;

/// <summary>Appends the values of a property's products to those of the outputs.</summary>
internal static class ProductValues
{
    public static Rational[] Exact(Specification specification, Func<int, Rational> input, IEnumerable<Rational> outputs)
    {
        var values = outputs.ToList();
        Rational ValueOf(Variable variable) => variable.IsOutput ? values[variable.Index] : input(variable.Index);
        foreach (var (first, second) in specification.Products)
        {
            values.Add(first.At(ValueOf) * second.At(ValueOf));
        }

        return [.. values];
    }

    /// <summary>Null where one overflows.</summary>
    public static Box? Enclose(Specification specification, Box inputs, Box outputs)
    {
        var room = new double[specification.Products.Length];
        var values = new Box([.. outputs.Lower, .. room], [.. outputs.Upper, .. room]);
        Rational[] Ends(LinearTerm term) => [End(term, isUpper: false), End(term, isUpper: true)];
        Rational End(LinearTerm term, bool isUpper) => term.Summands.Aggregate(term.Constant, (sum, summand) =>
        {
            var box = summand.Variable.IsOutput ? values : inputs;
            var ends = summand.Coefficient.Sign > 0 == isUpper ? box.Upper : box.Lower;
            return sum + summand.Coefficient * Rational.From(ends[summand.Variable.Index]);
        });

        foreach (var (index, (first, second)) in specification.Products.Index())
        {
            var corners = Ends(first).SelectMany(_ => Ends(second), (a, b) => a * b).ToArray();
            var range = new Interval(corners.Min(corner => corner.RoundDown()), corners.Max(corner => corner.RoundUp()));
            if (!(range.Magnitude < RoundOff.Ceiling))
            {
                return null;
            }

            (values.Lower[outputs.Dimension + index], values.Upper[outputs.Dimension + index]) = range;
        }

        return values;
    }
}
