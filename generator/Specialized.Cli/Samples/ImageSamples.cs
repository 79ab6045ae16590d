using System.Globalization;
using System.Text.RegularExpressions;

namespace Specialized.Cli;

/// <summary>The PNG and JPEG files in a folder. The sub-folder that one is in gives its label.</summary>
internal sealed partial class ImageSamples : ISampleSource
{
    private readonly string _folder;
    private readonly string[] _names;
    private readonly ImageShape _image;
    private readonly HashSet<string> _notes = [];

    /// <param name="path">A folder, or one image.</param>
    /// <param name="inputs">How many numbers the network takes.</param>
    public ImageSamples(string path, int inputs)
    {
        var isFolder = Directory.Exists(path);
        _folder = isFolder ? path : Path.GetDirectoryName(path) ?? "";
        _names = isFolder ? List(path) : [Path.GetFileName(path)];
        _image = ImageFile.Read(Path.Combine(_folder, _names[0]), inputs).Shape;
    }

    public int[] Shape => [_image.Height, _image.Width, _image.Channels];

    public ImageShape Image => _image;

    public IEnumerable<string> Notes => _notes;

    public IEnumerable<Sample> Read(int? classes)
    {
        var labels = classes is { } count ? LabelsOfFolders(count) : [];
        foreach (var name in _names)
        {
            var origin = new Origin(Path.Combine(_folder, name));
            var (shape, levels) = ImageFile.Read(origin.File, _image.Size);
            if (shape != _image)
            {
                throw origin.Fault($"it has {shape.Width} × {shape.Height} pixels, but {_names[0]} has {_image.Width} × {_image.Height}");
            }

            yield return new Sample(name, levels, origin) { Label = labels.TryGetValue(FolderOf(name), out var label) ? label : null };
        }
    }

    private static string FolderOf(string name) => name[..Math.Max(0, name.IndexOf('/'))];

    // Systems leave thumbnails and other files of their own under such names.
    private static bool IsHidden(string name) => name.Split('/').Any(part => part is ['.', ..] or "__MACOSX");

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    /// <summary>The images' names, with 2 before 10.</summary>
    private string[] List(string folder)
    {
        var names = new Origin(folder).Reading(() => Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(folder, file).Replace(Path.DirectorySeparatorChar, '/'))
            .Where(name => !IsHidden(name))
            .OrderBy(name => Digits().Replace(name, number => number.Value.PadLeft(20, '0')), StringComparer.Ordinal)
            .ThenBy(name => name, StringComparer.Ordinal)
            .ToList());
        if (names.FindAll(name => !ImageFile.HasExtension(name)) is [var first, ..] others)
        {
            _notes.Add($"only .png, .jpg and .jpeg files are samples, which leaves out {Words.Count(others.Count, "file")}, "
                + $"such as {InputFile.Quote(first)}");
        }

        return names.FindAll(ImageFile.HasExtension) is [_, ..] images
            ? [.. images]
            : throw new InputException(folder, null, "this folder has no .png, .jpg or .jpeg files");
    }

    private Dictionary<string, int> LabelsOfFolders(int classes)
    {
        string[] folders = [.. _names.Select(FolderOf).Distinct().Order(StringComparer.Ordinal)];
        if (folders is [""])
        {
            return [];
        }

        if (folders[0] == "")
        {
            throw new Origin(Path.Combine(_folder, _names.First(name => FolderOf(name) == "")))
                .Fault("it has no label, while other images are in sub-folders; move it into one, or give --labels");
        }

        if (folders.All(folder => folder.All(char.IsAsciiDigit)))
        {
            return folders.ToDictionary(
                folder => folder,
                folder => Labels.Checked(double.Parse(folder, CultureInfo.InvariantCulture), classes, new(Path.Combine(_folder, folder))));
        }

        // Training loaders number the classes in this order. With a class missing, every later number would be wrong.
        if (folders.Length != classes)
        {
            throw new InputException(_folder, null, $"it has images in {Words.Count(folders.Length, "sub-folder")}, but the network "
                + $"has {classes} outputs, so their names do not say which is which; name each by its output's number, or give --labels");
        }

        _notes.Add("the sub-folders are numbered in the order of their names, "
            + $"from 0 for {InputFile.Quote(folders[0])} to {classes - 1} for {InputFile.Quote(folders[^1])}");
        return folders.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
    }
}
