using System.Globalization;
using System.Text;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public sealed class FileTests : IDisposable
{
    private static readonly byte[] StoredWeights = [.. new[] { 9f, 2f, 3f }.SelectMany(BitConverter.GetBytes)];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("specialized-formats-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n \t\n")]
    [InlineData("utf-16BE", false, "\r\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\n")]
    public void Text_reads_the_same_however_it_was_saved(string encodingName, bool hasMark, string newLine)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        string Edited(string text) => ("\n" + text).Replace(' ', '\t').Replace("comment", "café").Replace("\n", newLine);
        byte[] Saved(string text) => [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Edited(text))];
        Assert.Equal(GraphSerializer.Write(ReadNetwork(Bytes(NNet))), GraphSerializer.Write(ReadNetwork(Saved(NNet))));
        Assert.Equal(Describe(ReadProperty(Version1)), Describe(VnnLibReader.Read("saved", Gzipped(Saved(Version1)))));
    }

    [Fact]
    public void The_locale_does_not_matter()
    {
        (string, string, string) Read() => (
            Convert.ToHexString(GraphSerializer.Write(ReadNetwork(Bytes(NNet.Replace("1,1,", "0.1,-1.5e-1"))))),
            Describe(ReadProperty(Version1)),
            Assert.Throws<InputException>(() => Lower([4], (onnx, x) => onnx.Node("Flatten", [x], ("axis", -7)))).Message);
        var expected = Read();
        var original = CultureInfo.CurrentCulture;
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator) = (",", ".");
        odd.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = odd;
        try
        {
            Assert.Equal(expected, Read());
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    [Fact]
    public void A_name_also_finds_its_gzipped_file()
    {
        Write("net.onnx.gz", Gzipped(RandomOnnx.Dense(1, 3, 2)));
        Assert.Equal(3, NetworkReader.Read(PathOf("net.onnx")).InputCount);
    }

    [Fact]
    public void Gzip_members_are_joined_and_every_truncation_is_noticed()
    {
        Assert.Equal(Bytes("one, two"), InputFile.Unpack("joined", [.. Gzipped(Bytes("one, ")), .. Gzipped(Bytes("two"))]));
        var packed = Gzipped(Bytes(Version1));
        Assert.All(
            Enumerable.Range(2, packed.Length - 2),
            length => AssertRefused("truncated or damaged", () => InputFile.Unpack("cut", packed[..length])));
    }

    [Fact]
    public void Too_much_unpacked_data_is_refused_before_allocating()
    {
        byte[] packed = [.. Enumerable.Repeat(Gzipped(new byte[1 << 20]), 1000).SelectMany(member => member)];
        var before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused("the unpacked file is larger than the limit", () => InputFile.Unpack("large", packed));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 22);
    }

    [Fact]
    public void Wrong_files_are_named_for_what_they_are()
    {
        AssertRefused("absent.onnx: the file does not exist", () => NetworkReader.Read(PathOf("absent.onnx")));
        AssertRefused("a folder", () => VnnLibReader.Read(_folder.FullName));
        AssertRefused("the file is empty", () => ReadNetwork([]));
        AssertRefused("the file is empty", () => ReadProperty(" \n"));
        AssertRefused("declares no inputs", () => ReadProperty("; only a comment"));
        AssertRefused("Git LFS pointer", () => ReadNetwork(Bytes("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n")));
        AssertRefused("not an ONNX or .nnet network", () => ReadNetwork(Bytes("<!DOCTYPE html><html></html>")));
        AssertRefused("swapped", () => ReadNetwork(Bytes(Version1)));
        AssertRefused("swapped", () => ReadProperty(NNet));
        AssertRefused("swapped", () => VnnLibReader.Read("net", Gzipped(RandomOnnx.Dense(1, 2, 2))));
    }

    [Fact]
    public void External_data_is_found_beside_the_model()
    {
        var model = WithExternalData(@".\data\weights.bin");
        Write("data/weights.bin", StoredWeights);
        Assert.Equal(["data/weights.bin"], NetworkReader.ExternalFiles("net", model));
        Assert.Equal([2, 3], NetworkReader.Read(Write("net.onnx", model)).Evaluate(1, 1));
        AssertRefused("'data/weights.bin' is truncated", () => NetworkReader.Read("net", model, _ => StoredWeights[..8]));
        AssertRefused("'other.bin' is missing", () => NetworkReader.Read(Write("net.onnx", WithExternalData("other.bin"))));
    }

    [Fact]
    public void External_data_outside_the_folder_is_refused()
    {
        var outside = Write("weights.bin", StoredWeights);
        Assert.All(["../weights.bin", @"..\weights.bin", "data/../../weights.bin", outside, "C:weights.bin", ""], location =>
        {
            AssertRefused("inside the model's folder", () => NetworkReader.Read(Write("model/net.onnx", WithExternalData(location))));
            AssertRefused("inside the model's folder", () => NetworkReader.ExternalFiles("net", WithExternalData(location)));
        });

        // Making a link takes special rights on Windows.
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(PathOf("model/link.bin"), outside);
            Directory.CreateSymbolicLink(PathOf("model/up"), _folder.FullName);
            AssertRefused("behind a link", () => NetworkReader.Read(Write("model/net.onnx", WithExternalData("link.bin"))));
            AssertRefused("behind a link", () => NetworkReader.Read(Write("model/net.onnx", WithExternalData("up/weights.bin"))));
        }
    }

    private static byte[] WithExternalData(string location) =>
        Model([2], (onnx, x) => onnx.Node("Mul", x, onnx.External([2], location, offset: 4)));

    private static string Describe(Specification specification) => string.Join(
        ';', specification.Unsafe.Inequalities().Select(part => $"{string.Join(' ', part.Summands)} {part.Constant} {part.IsStrict}"));

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);

    private string Write(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), content);
        return PathOf(name);
    }
}
