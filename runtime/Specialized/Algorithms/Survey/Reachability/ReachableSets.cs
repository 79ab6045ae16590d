namespace Specialized.Algorithms;

/// <summary>Adds bounds on the outputs to the reachable set, as public sets.</summary>
internal static class ReachableSets
{
    public static void KeepBox(this Findings findings, Box outputs) =>
        findings.Keep(2 * outputs.Dimension, () => new Hyperrectangle(outputs.Lower, outputs.Upper));

    /// <summary>The outputs of a pass with constant radii, with its symbols in their cube.</summary>
    public static void KeepZonotope(this Findings findings, SymbolicPass pass) =>
        findings.Keep((long)pass.Topology.OutputCount * (pass.Symbols + pass.Topology.OutputCount), () =>
        {
            var columns = Columns(pass);
            return new Zonotope(columns[0], Array.FindAll(columns[1..], generator => Array.Exists(generator, entry => entry != 0)));
        });

    /// <summary>The same with its symbols in a polyhedron.</summary>
    public static void KeepStar(this Findings findings, SymbolicPass pass, Polyhedron domain)
    {
        var outputs = pass.Topology.OutputCount;
        var dimension = domain.Dimension + outputs;
        findings.Keep((long)dimension * (outputs + domain.Rows.Length + 2 * dimension), () =>
        {
            var errors = Polyhedron.Cube(outputs, []).Box;
            var box = new Hyperrectangle([.. domain.Box.Lower, .. errors.Lower], [.. domain.Box.Upper, .. errors.Upper]);
            var cuts = domain.Rows.Select(row => new HalfSpace([.. row.AsSpan(1), .. new double[dimension + 1 - row.Length]], 0 - row[0]));
            var columns = Columns(pass);
            return new Star(columns[0], columns[1..], new HPolytope([.. cuts, .. box.AsPolytope().HalfSpaces]));
        });
    }

    /// <summary>The centre, a generator for each symbol, and one for each output's rounding error.</summary>
    private static double[][] Columns(SymbolicPass pass)
    {
        var (last, outputs) = (pass.Topology.Last, pass.Topology.OutputCount);
        double[][] columns = [.. Enumerable.Range(0, 1 + pass.Symbols + outputs).Select(_ => new double[outputs])];
        foreach (var output in pass[last].Live)
        {
            var middle = pass.Form(last, output, sign: 1, radiusSign: 0);
            for (var column = 0; column < middle.Length; column++)
            {
                columns[column][output] = middle[column];
            }

            columns[middle.Length + output][output] = pass[last].Error(output);
        }

        return columns;
    }
}
