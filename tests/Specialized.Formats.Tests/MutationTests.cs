using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

/// <summary>A damaged file ends in a usable result or in one line that names the file.</summary>
public class MutationTests
{
    private const int Rounds = 10_000;

    private static readonly byte[] Characters = Bytes("()[],;\"-+.e0123456789 \n*/<=XY_");

    [Fact]
    public void Onnx() => Mutate(
        [.. Enumerable.Range(0, 300).Select(RandomOnnx.Graph).Where(model => model.Length < 1500)],
        [0, 1, 2, 3, 4, 7, 11, 0x7F, 0x80, 0xFF],
        (content, _) => ReadNetwork(content).AssertWellFormed());

    [Fact]
    public void Onnx_with_nonlinear_operators() => Mutate(
        [.. Enumerable.Range(0, 600).Select(RandomGraph.OfNonlinearOperators).Where(model => model.Length < 1500)],
        [0, 1, 2, 3, 4, 7, 11, 0x7F, 0x80, 0xFF],
        (content, _) => ReadNetwork(content).AssertWellFormed());

    [Fact]
    public void Nnet() => Mutate(
        [Bytes(NNet)], Characters, (content, round) => ReadNetwork(content, new() { PhysicalUnits = round % 2 == 0 }).AssertWellFormed());

    [Fact]
    public void VnnLib() => Mutate([Bytes(Version1), Bytes(Version2)], Characters, (content, _) =>
    {
        var property = VnnLibReader.Read("net", content);
        Assert.All(
            property.Unsafe.Inequalities().SelectMany(inequality => inequality.Summands),
            summand => Assert.InRange(
                summand.Variable.Index, 0, (summand.Variable.IsOutput ? property.OutputCount : property.InputCount) - 1));
    });

    private static void Mutate(byte[][] originals, byte[] likelyBytes, Action<byte[], int> read)
    {
        var refused = 0;
        Assert.All(Enumerable.Range(0, Rounds), round =>
        {
            var random = new Random(round);
            var content = originals[random.Next(originals.Length)].ToList();
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                Edit(content, random, likelyBytes);
            }

            if (Record.Exception(() => read([.. content], round)) is { } error)
            {
                Assert.True(error is InputException { File: "net" } && !error.Message.Any(char.IsControl), error.ToString());
                refused++;
            }
        });
        Assert.InRange(refused, Rounds / 10, Rounds - Rounds / 100);
    }

    private static void Edit(List<byte> content, Random random, byte[] likelyBytes)
    {
        var at = random.Next(content.Count);
        var length = Math.Min(random.Next(1, 12), content.Count - at - 1);
        switch (random.Next(10))
        {
            case 0:
                content.RemoveRange(at, length);
                break;
            case 1:
                content.InsertRange(random.Next(content.Count), content.GetRange(at, length));
                break;
            case 2:
                content[at] = (byte)random.Next(256);
                break;
            case 3 or 4 or 5:
                content[at] += (byte)(random.Next(2) * 2 - 1);
                break;
            default:
                content[at] = likelyBytes[random.Next(likelyBytes.Length)];
                break;
        }
    }
}
