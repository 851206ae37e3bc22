// OBJ and glTF, through Assimp. All the meshes of one node are one part.

#include "base/json.h"
#include "cad/import/reader.h"
#include "cad/import/stl_reader.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <stdlib.h>
#include <string.h>

// The matrices are in single precision.
#define SAME_STRETCH 1e-5

// A mesh as it has been made into a shape, for other nodes to use again.
typedef struct made_shape {
    const struct aiNode *node;
    mat3d stretch;
    int shape;
} made_shape;

typedef struct scene_walk {
    importing *work;
    const mesh_file *file;
    char *alias; // the file's path for Assimp, which goes by the ending
    char *missing;
    const struct aiScene *read;
    ARRAY(made_shape) made;
} scene_walk;

typedef struct opened_file {
    struct aiFile handle;
    bytes content;
    size_t at;
    bool is_borrowed;
} opened_file;

typedef struct affine {
    mat3d linear;
    vec3d shift;
} affine;

static size_t read_items(struct aiFile *handle, char *into, size_t size, size_t count)
{
    opened_file *file = (opened_file *)handle;
    size_t left = size ? (file->content.size - file->at) / size : 0;
    count = count < left ? count : left;
    memcpy(into, file->content.data + file->at, size * count);
    file->at += size * count;
    return count;
}

static size_t tell_place(struct aiFile *handle)
{
    return ((opened_file *)handle)->at;
}

static size_t tell_size(struct aiFile *handle)
{
    return ((opened_file *)handle)->content.size;
}

static enum aiReturn seek(struct aiFile *handle, size_t offset, enum aiOrigin origin)
{
    opened_file *file = (opened_file *)handle;
    size_t place = offset + (origin == aiOrigin_SET   ? 0
                             : origin == aiOrigin_CUR ? file->at
                                                      : file->content.size);
    file->at = place <= file->content.size ? place : file->at;
    return file->at == place ? aiReturn_SUCCESS : aiReturn_FAILURE;
}

static struct aiFile *open_file(struct aiFileIO *system, const char *path, const char *mode)
{
    (void)mode;
    scene_walk *walk = (scene_walk *)system->UserData;
    opened_file file = {
        {.ReadProc = read_items, .TellProc = tell_place, .FileSizeProc = tell_size, .SeekProc = seek},
        walk->file->content,
        0,
        strcmp(path, walk->alias) == 0};
    char *beside = path_beside(walk->file->path, path);
    bool found = file.is_borrowed || sources_read(&walk->work->files, beside, &file.content, &(error){""});
    free(beside);
    if (!found && !walk->missing) {
        walk->missing = text_copy(path_name(path));
    }
    return found ? memory_copy(&file, 1, sizeof file) : NULL;
}

static void close_file(struct aiFileIO *system, struct aiFile *handle)
{
    (void)system;
    opened_file *file = (opened_file *)handle;
    if (!file->is_borrowed) {
        free(file->content.data);
    }
    free(file);
}

// Empty for the names that Assimp makes up.
static const char *real_name(const struct aiString *name)
{
    return strncmp(name->data, "nodes[", 6) == 0 || strncmp(name->data, "meshes[", 7) == 0 ||
                   strcmp(name->data, "defaultobject") == 0
               ? ""
               : name->data;
}

static const char *name_of(const scene_walk *walk, const struct aiNode *node)
{
    return *real_name(&node->mName) || node->mNumMeshes == 0
               ? real_name(&node->mName)
               : real_name(&walk->read->mMeshes[node->mMeshes[0]]->mName);
}

// glTF's colours are linear light. Assimp's stand-in material has no name there, and a fixed one in OBJ.
static colour colour_of(const scene_walk *walk, const struct aiNode *node)
{
    unsigned index = walk->read->mMeshes[node->mMeshes[0]]->mMaterialIndex;
    bool is_obj = walk->file->format == CAD_OBJ;
    struct aiColor4D found;
    if (index == (is_obj ? 0 : walk->read->mNumMaterials - 1) || (is_obj && walk->missing) ||
        aiGetMaterialColor(walk->read->mMaterials[index], AI_MATKEY_COLOR_DIFFUSE, &found) !=
            aiReturn_SUCCESS) {
        return (colour){0};
    }
    const double given[3] = {found.r, found.g, found.b};
    uint8_t levels[3];
    for (int i = 0; i < 3; i++) {
        levels[i] = (uint8_t)lround(255 * pow(fmin(fmax(given[i], 0), 1), is_obj ? 1 : 1 / 2.2));
    }
    return (colour){levels[0], levels[1], levels[2], 255};
}

static affine placed_under(const affine *above, const struct aiMatrix4x4 *own)
{
    return (affine){{mat_apply(&above->linear, vec(own->a1, own->b1, own->c1)),
                     mat_apply(&above->linear, vec(own->a2, own->b2, own->c2)),
                     mat_apply(&above->linear, vec(own->a3, own->b3, own->c3))},
                    vec_add(above->shift, mat_apply(&above->linear, vec(own->a4, own->b4, own->c4)))};
}

static bool is_made_as(const made_shape *made, const struct aiNode *node, const mat3d *stretch)
{
    return made->node->mNumMeshes == node->mNumMeshes &&
           memcmp(made->node->mMeshes, node->mMeshes, node->mNumMeshes * sizeof *node->mMeshes) == 0 &&
           vec_distance(made->stretch.x, stretch->x) + vec_distance(made->stretch.y, stretch->y) +
                   vec_distance(made->stretch.z, stretch->z) <=
               SAME_STRETCH * vec_length(stretch->x);
}

static int shape_of(scene_walk *walk, const struct aiNode *node, const mat3d *stretch, error *out_error)
{
    for (int i = 0; i < walk->made.count && walk->file->format != CAD_OBJ; i++) {
        if (is_made_as(&walk->made.items[i], node, stretch)) {
            return walk->made.items[i].shape;
        }
    }
    bool mirrors = vec_dot(vec_cross(stretch->x, stretch->y), stretch->z) < 0;
    triangle_list soup = {0};
    for (unsigned i = 0; i < node->mNumMeshes; i++) {
        const struct aiMesh *given = walk->read->mMeshes[node->mMeshes[i]];
        for (const struct aiFace *face = given->mFaces; face && face < given->mFaces + given->mNumFaces;
             face++) {
            if (face->mNumIndices != 3) {
                continue;
            }
            triangle flat;
            for (int k = 0; k < 3; k++) {
                struct aiVector3D corner = given->mVertices[face->mIndices[mirrors ? 2 - k : k]];
                flat.corners[k] = mat_apply(stretch, vec(corner.x, corner.y, corner.z));
            }
            PUSH(soup, flat);
        }
    }
    PUSH(walk->made, (made_shape){node, *stretch, import_add_soup(walk->work, soup, out_error)});
    return LAST(walk->made).shape;
}

// A pose takes the turn. What is left of the matrix, its scale and any mirror, goes into the shape.
static bool add_part(scene_walk *walk, const struct aiNode *node, const char *name, int parent,
                     const affine *placed, error *out_error)
{
    const mat3d *linear = &placed->linear;
    vec3d x = vec_unit(linear->x);
    vec3d y = vec_unit(vec_across(linear->y, x));
    if (!(vec_length(vec_cross(x, y)) > 0.5 && vec_length(placed->shift) <= FARTHEST)) {
        return FAIL(out_error, "the placement of \"%s\" flattens it, or is more than 100 km out", name);
    }
    quatd turn = quat_from_mat(&(mat3d){x, y, vec_cross(x, y)});
    mat3d stretch = {quat_unrotate(turn, linear->x), quat_unrotate(turn, linear->y),
                     quat_unrotate(turn, linear->z)};
    cad_node part = {NULL,
                     parent,
                     shape_of(walk, node, &stretch, out_error),
                     pose_unit(pose_make(turn, placed->shift)),
                     colour_of(walk, node),
                     false};
    cad_add_node(walk->work->model, name, part);

    // Exporters give the copies of a part one name in OBJ, which makes one group of them.
    if (part.shape >= 0 && walk->file->format == CAD_OBJ) {
        import_split_last_part(walk->work);
    }
    return part.shape >= 0;
}

static bool visit(scene_walk *walk, const struct aiNode *node, const char *name, int parent,
                  const affine *above, error *out_error)
{
    affine placed = placed_under(above, &node->mTransformation);
    if (!node->mParent && node->mNumMeshes == 0 && node->mNumChildren == 1) {
        return visit(walk, node->mChildren[0], name, parent, &placed, out_error);
    }
    parent = node->mNumChildren > 0 ? cad_add_node(walk->work->model, name, cad_node_under(parent)) : parent;
    bool ok = node->mNumMeshes == 0 || add_part(walk, node, name, parent, &placed, out_error);
    for (unsigned i = 0; i < node->mNumChildren && ok; i++) {
        ok = visit(walk, node->mChildren[i], name_of(walk, node->mChildren[i]), parent, &placed, out_error);
    }
    return ok;
}

static bool walk_scene(scene_walk *walk, error *out_error)
{
    double triangles = 0;
    for (unsigned i = 0; i < walk->read->mNumMeshes; i++) {
        triangles += walk->read->mMeshes[i]->mNumFaces;
    }
    if (triangles > MOST_TRIANGLES_IN_A_FILE) {
        return FAIL(out_error, "it has more triangles than the limit of %d", MOST_TRIANGLES_IN_A_FILE);
    }
    double unit = import_millimetres_per_unit(walk->work, walk->file->format);
    affine top = {.linear = {{unit, 0, 0}, {0, unit, 0}, {0, 0, unit}}};
    return visit(walk, walk->read->mRootNode, walk->file->name, walk->file->parent, &top, out_error);
}

bool import_with_assimp(importing *work, const mesh_file *file, error *out_error)
{
    scene_walk walk = {.work = work,
                       .file = file,
                       .alias = text_format("%s.%s", file->path,
                                            file->format == CAD_OBJ   ? "obj"
                                            : file->format == CAD_GLB ? "glb"
                                                                      : "gltf")};
    walk.read = aiImportFileEx(walk.alias, aiProcess_Triangulate,
                               &(struct aiFileIO){open_file, close_file, (char *)&walk});
    bool ok = walk.read      ? walk_scene(&walk, out_error)
              : walk.missing ? FAIL(out_error, "it needs %s, which is missing or unreadable", walk.missing)
                             : FAIL(out_error, "the file is damaged or cut off: %s",
                                    strstr(aiGetErrorString(), walk.alias) ? "it is not what its name says"
                                                                           : aiGetErrorString());
    if (ok && walk.missing) {
        cad_warn(work->model, walk.missing, "the model refers to this file, which is missing or unreadable");
    }
    aiReleaseImport(walk.read);
    free(walk.made.items);
    free(walk.missing);
    free(walk.alias);
    return ok;
}
