namespace Specialized.Algorithms;

/// <summary>A piece of the reachable set: the inputs and outputs as forms of the same symbols, and where those symbols lie.</summary>
internal sealed record OutputStar(InputSymbols Symbols, AffineForms Inputs, AffineForms Outputs, Polyhedron Domain)
{
    /// <summary>The symbols' cube, cut by the region's conditions on inputs.</summary>
    public static Polyhedron InputDomain(Region region, AffineForms inputs, double gamma) =>
        Polyhedron.Cube(inputs.Symbols, Array.ConvertAll(region.InputConstraints, row => LowerForm(row, inputs, null, gamma)));

    /// <summary>Null if no point of the star is in the case; otherwise its constraints' forms, once the likeliest points have been replayed.</summary>
    public double[][]? Meet(Case @case, Conjunction conjunction, Findings findings, double gamma)
    {
        var forms = Array.ConvertAll(@case.Constraints, constraint => LowerForm(constraint, Inputs, Outputs, gamma));
        if (conjunction.Refutes(Domain, forms))
        {
            return null;
        }

        conjunction.OfferPoints(Domain, forms, @case.Constraints, point => findings.Try(@case.Region, Symbols.InputAt(point)));
        return forms;
    }

    /// <summary>Adds it to the reachable set as a star, with one more generator for each output's rounding error.</summary>
    public void KeepStar(Findings findings)
    {
        var dimension = Domain.Dimension + Outputs.Size;
        findings.Keep((long)dimension * (Outputs.Size + Domain.Rows.Length + 2 * dimension), () =>
        {
            var errors = Enumerable.Repeat(1.0, Outputs.Size).ToArray();
            var box = new Hyperrectangle([.. Domain.Box.Lower, .. Polyhedron.Negated(errors)], [.. Domain.Box.Upper, .. errors]).AsPolytope();
            var cuts = Domain.Rows.Select(row => new HalfSpace([.. row.AsSpan(1), .. new double[dimension + 1 - row.Length]], 0 - row[0]));
            return new Star(Outputs.Centre, Generators(), new HPolytope([.. cuts, .. box.HalfSpaces]));
        });
    }

    /// <summary>Adds it as a zonotope, leaving out the domain's rows.</summary>
    public void KeepZonotope(Findings findings) => findings.Keep(
        (long)Outputs.Size * (Domain.Dimension + Outputs.Size),
        () => new Zonotope(Outputs.Centre, Array.FindAll(Generators(), generator => Array.Exists(generator, entry => entry != 0))));

    private static double[] LowerForm(Constraint constraint, AffineForms inputs, AffineForms? outputs, double gamma)
    {
        var form = new double[Math.Max(inputs.Symbols, outputs?.Symbols ?? 0) + 1];
        form[0] = constraint.Constant - gamma * Math.Abs(constraint.Constant) - RoundOff.Floor;
        inputs.AddLowerForm(constraint.Input, gamma, form);
        outputs?.AddLowerForm(constraint.Output, gamma, form);
        return form;
    }

    private double[][] Generators()
    {
        var outputs = Enumerable.Range(0, Outputs.Size);
        return
        [
            .. Enumerable.Range(0, Domain.Dimension)
                .Select(symbol => outputs.Select(output => symbol < Outputs.Symbols ? Outputs[output, symbol] : 0).ToArray()),
            .. outputs.Select(output => Vectors.Axis(Outputs.Size, output, Outputs.Error[output])),
        ];
    }
}
